/* Computes a function such as the totient for a whole "window" of consecutive numbers, by sieving.
 * If many values of an array lie in a narrow range, that is far cheaper than factoring each. Every
 * number has a "cell", and a prime "strikes" by updating the cells of its multiples. */
#ifndef FG_WINDOW_H
#define FG_WINDOW_H

#include <stdlib.h>

#include "primes.h"
#include "sieving.h"
#include "words/residues.h"

/* A window. Initialize it with zeros, and free `cells` when done. */
typedef struct {
    uint64_t first, width; /* the width is 0 while there is no window */
    void *cells;
    size_t room; /* the allocated size of `cells`, in bytes */
} window;

/* Chooses a window for a leading part of the n values, and makes room for its cells. It sets the
 * width to 0 if a window would not save time. Returns how many values this choice applies to. The
 * choice is based on samples, so any of those values may still lie outside the window. */
size_t fg_choose_window(window *w, size_t cell_size, uint32_t limit, size_t n, const void *values,
                        int type);

/* Says which values are prime, for a leading part of the n values that counts up by 1. Such values
 * can be sieved straight into `flags`, however large they are. Returns how many values it answered,
 * which may be 0. */
size_t fg_flag_consecutive(size_t n, const void *values, int type, uint8_t *flags);

/* Prefetches the memory that a loop will need soon after it has reached these bytes. When a loop
 * does much work on each value, the CPU does not run far enough ahead to hide the wait for
 * memory. */
INLINE void prefetch_ahead(const void *reached, size_t bytes) {
    for (size_t line = 0; line < bytes; line += 64)
        PREFETCH((uintptr_t)reached + 2048 + line);
}

/* A cell that holds what the sieve has found out about its number. The sieve finds the part of the
 * number that is made of odd primes up to the square root of the window's end. */
typedef struct {
    uint64_t answer;  /* the answer for the part that was found, which is 1 at first */
    uint64_t inverse; /* the inverse of that part modulo 2**64; multiplying divides it out */
} finding;

/* A power p**exponent of a prime. */
typedef struct {
    uint64_t p, power;
    uint32_t exponent;
    uint64_t inverse;   /* of an odd p, modulo 2**64 */
    uint64_t lower_sum; /* of the powers of p below this one, from 1 on */
} prime_power;

INLINE prime_power first_power(uint64_t p) {
    return (prime_power){p, p, 1, wrapping_inverse(p), 1};
}

INLINE prime_power next_power(prime_power q) {
    return (prime_power){q.p, q.power * q.p, q.exponent + 1, q.inverse, q.lower_sum + q.power};
}

/* What is left of n beside the part that the sieve has found. A window ends below 2**48. */
typedef struct {
    uint64_t n;
    int twos;                    /* how many times 2 divides n */
    uint64_t prime;              /* the one odd prime of n that did not strike, or 1 */
    uint64_t is_even, has_prime; /* 0 or 1 */
} leftover;

/* A "step" takes the answer for a part of a number, and gives that for q.p times the part, which
 * q.p then divides q.exponent times. A "finish" takes the answer for the part that the sieve has
 * found, and gives that for the whole number. */
typedef uint64_t step_function(uint64_t answer, prime_power q);
typedef uint64_t finish_function(uint64_t answer, leftover left);

typedef enum {
    FLAG_PRIMES,   /* A cell is a byte that says whether its number is prime. */
    STRIKE_PRIMES, /* A cell is a finding, and only primes strike. leftover.prime is then wrong. */
    STRIKE_POWERS  /* A cell is a finding, and every power of a prime strikes. */
} sieve_kind;

/* Says how a function is computed in a window. FLAG_PRIMES needs no step and no finish. The
 * functions below are inlined with a constant sieve, so each function gets loops of its own. */
typedef struct {
    sieve_kind kind;
    step_function *step;
    finish_function *finish;
} window_sieve;

INLINE size_t cell_size_of(const window_sieve *sieve) {
    return sieve->kind == FLAG_PRIMES ? 1 : sizeof(finding);
}

/* Takes the step for a power at each of its multiples among the first `stop` numbers. */
INLINE void strike_findings(const window *w, const window_sieve *sieve, size_t stop,
                            prime_power q) {
    finding *cells = w->cells;
    for (size_t at = q.power - 1 - remainder_of(w->first - 1, q.power); at < stop; at += q.power) {
        cells[at].answer = sieve->step(cells[at].answer, q);
        if (sieve->kind == STRIKE_POWERS)
            cells[at].inverse *= q.inverse;
    }
}

/* Fills the findings. The smallest odd primes strike only a short pattern, which is then copied. */
INLINE void find_factors(const window w, const window_sieve *sieve, prime_list strikers) {
    enum { PATTERN_END = 5 }; /* the index of 13, the first prime that is not in the pattern */
    *(finding *)w.cells = (finding){1, 1};
    size_t period = 1, rank = 1;
    for (; rank < min_size(PATTERN_END, strikers.count); rank++) {
        uint64_t p = strikers.primes[rank];
        size_t longer = min_size(w.width, period * p);
        repeat_pattern(w.cells, period * sizeof(finding), longer * sizeof(finding));
        strike_findings(&w, sieve, longer, first_power(p));
        period = longer;
    }
    repeat_pattern(w.cells, period * sizeof(finding), w.width * sizeof(finding));
    for (; rank < strikers.count; rank++)
        strike_findings(&w, sieve, w.width, first_power(strikers.primes[rank]));
    for (rank = 1; rank < strikers.count && sieve->kind == STRIKE_POWERS; rank++) {
        prime_power q = first_power(strikers.primes[rank]);
        while ((uint128)q.power * q.p < w.first + w.width) {
            q = next_power(q);
            strike_findings(&w, sieve, w.width, q);
        }
    }
}

/* Fills the cells of a window that has been chosen. Returns 0 if memory ran out. */
INLINE int sieve_window(const window *w, const window_sieve *sieve) {
    uint64_t last = w->first + w->width - 1;
    if (sieve->kind == FLAG_PRIMES) {
        memset(w->cells, 0, w->width);
        return fg_flag_primes(w->first, last, w->cells);
    }
    prime_list strikers = fg_primes_up_to(floor_root(last));
    if (!strikers.primes)
        return 0;
    find_factors(*w, sieve, strikers);
    free(strikers.primes);
    return 1;
}

/* Returns the answer for an n that lies in a sieved window. */
INLINE uint64_t answer_from_window(const window *w, const window_sieve *sieve, uint64_t n) {
    if (sieve->kind == FLAG_PRIMES)
        return ((const uint8_t *)w->cells)[n - w->first];
    finding found = ((const finding *)w->cells)[n - w->first];
    int twos = trailing_zeros(n);
    uint64_t prime = (n >> twos) * found.inverse;
    return sieve->finish(found.answer, (leftover){n, twos, prime, ~n & 1, prime > 1});
}

#endif
