/* Finds the primes of a window by the sieve of Eratosthenes, which is faster than reading a table.
 * fastgcd_primes.h defines the terms window, wheel, strike and depth.
 *
 * The primes below 2**16 are in fg_small. A window above 2**32 needs larger primes too. Those are
 * never kept: they come from small sieves of their own, and strike as they are found. */
#include "primes.h"

#include <stdlib.h>

#include "factor.h"
#include "wheel.h"
#include "words/element.h"
#include "words/residues.h"

enum {
    /* The least depth of a wheel. It includes the primes that wheel.c always strikes with, and
     * leaves only about 1 in 4 of the odd numbers to be tested for primality. */
    LEAST_DEPTH = 100,
    /* Testing the numbers that survive a partial sieve costs about as much, for each number of the
     * window, as adding this much to the depth. */
    ROOT_PER_NUMBER = 40,
    /* A wide wheel is struck one section at a time, so that the section stays in a cache. A section
     * has this many times as many bytes as the smallest striker, so a prime strikes often enough
     * there to be worth the division that finds its first multiple. */
    SECTION_LAPS = 8,
    /* How many bytes of a wheel of strikers are turned into a list of primes at a time. */
    BATCH_BYTES = MOST_STRIKERS / 8
};

/* A narrow window of large numbers is not sieved all the way to its square root. Its depth is its
 * width, since a larger prime would cost more time than it saves, and the numbers that survive get
 * a primality test. */
fg_wheel fg_plan_wheel(uint64_t first, uint64_t last) {
    const uint64_t root = floor_root(last | 1), width = last - first + 1;
    const uint64_t depth = root / ROOT_PER_NUMBER <= width ? root : width;
    return (fg_wheel){first, last, depth < LEAST_DEPTH ? LEAST_DEPTH : depth,
                      last / 30 - first / 30 + 1, NULL};
}

/* Says where the primes of a window go. They are either appended to a list, or marked in an array
 * that has a flag for each number. */
typedef struct {
    int is_list;
    uint64_t *list;
    size_t count;
    uint8_t *flags;
} destination;

INLINE void deliver(destination *to, uint64_t first, uint64_t prime) {
    if (to->is_list)
        to->list[to->count++] = prime;
    else
        to->flags[prime - first] = 1;
}

/* Delivers the primes of bytes [start, stop), ascending. `stop` is the wheel's size, or a multiple
 * of 8 above `start`. */
INLINE void read_wheel(const fg_wheel *wheel, size_t start, size_t stop, destination *to) {
    static const uint8_t primes_without_bits[] = {2, 3, 5};
    const uint64_t first = wheel->first;
    for (size_t i = 0; start == 0 && i < sizeof primes_without_bits; i++)
        if (primes_without_bits[i] >= first && primes_without_bits[i] <= wheel->last)
            deliver(to, first, primes_without_bits[i]);
    const int needs_test = wheel->depth < floor_root(wheel->last | 1);
    const uint8_t *const bytes = wheel->bytes;
    uint64_t base = start_of_byte(wheel, start);
    for (size_t at = start; at < stop; at += 8) {
        for (uint64_t bits = *(const any_u64 *)(bytes + at); bits; bits &= bits - 1) {
            const uint64_t n = base + fg_number_of_bit[trailing_zeros(bits)];
            if (!RARELY(needs_test) || fg_passes_bpsw(n))
                deliver(to, first, n);
        }
        base += 8 * 30;
    }
}

FAST_SHIFTS size_t fg_read_wheel(const fg_wheel *wheel, size_t start, size_t stop,
                                 uint64_t *primes) {
    destination to = {.is_list = 1, .list = primes};
    read_wheel(wheel, start, stop, &to);
    return to.count;
}

/* Makes and sieves a wheel of about one block. Its bytes are from malloc, or NULL if memory ran
 * out. */
static fg_wheel sieve(uint64_t first, uint64_t last) {
    fg_wheel wheel = fg_plan_wheel(first, last);
    wheel.bytes = malloc(wheel.size + FG_WHEEL_SPARE);
    if (!wheel.bytes)
        return wheel;
    fg_fill_wheel(&wheel, 0, wheel.size);
    for (uint64_t low = FG_LARGE_STRIKER; low <= wheel.depth;) {
        low = fg_deepen_wheel(&wheel, low);
        if (!low) {
            free(wheel.bytes);
            return (fg_wheel){0};
        }
    }
    return wheel;
}

/* Strikes bytes [start, stop) of a wheel with the primes of another. */
OUT_OF_LINE void strike_section(const fg_wheel *wheel, size_t start, size_t stop,
                                const fg_wheel *strikers) {
    uint64_t batch[MOST_STRIKERS];
    for (size_t at = 0; at < strikers->size; at += BATCH_BYTES) {
        const size_t count =
            fg_read_wheel(strikers, at, min_size(strikers->size, at + BATCH_BYTES), batch);
        fg_strike_wheel(wheel, start, stop, count, batch);
    }
}

uint64_t fg_deepen_wheel(const fg_wheel *wheel, uint64_t low) {
    /* One call goes no further than twice `low`. Those primes strike about one bit in 16, which
     * bounds the time that the call takes. */
    const uint64_t high = min_size(wheel->depth, low + min_size(low, FG_PRIMES_SPAN) - 1);
    /* The strikers are below 2**32, so sieving for them does not call this function again. */
    const fg_wheel strikers = sieve(low, high);
    if (!strikers.bytes)
        return 0;
    const size_t section = SECTION_LAPS * low;
    for (size_t start = 0; start < wheel->size; start += section)
        strike_section(wheel, start, min_size(wheel->size, start + section), &strikers);
    free(strikers.bytes);
    return high + 1;
}

int64_t fg_primes(uint64_t first, uint64_t last, uint64_t *primes) {
    const fg_wheel wheel = sieve(first, last);
    if (!wheel.bytes)
        return -1;
    const size_t count = fg_read_wheel(&wheel, 0, wheel.size, primes);
    free(wheel.bytes);
    return (int64_t)count;
}

FAST_SHIFTS int fg_flag_primes(uint64_t first, uint64_t last, uint8_t *flags) {
    const fg_wheel wheel = sieve(first, last);
    if (!wheel.bytes)
        return 0;
    destination to = {.flags = flags};
    read_wheel(&wheel, 0, wheel.size, &to);
    free(wheel.bytes);
    return 1;
}

prime_list fg_primes_up_to(uint64_t bound) {
    fg_prepare_small_factors();
    /* There are fewer than 1.26 x / ln x primes up to x, and so fewer than 2 x / floor(log2 x). */
    size_t room = 2 * (bound + 2) / (size_t)(bit_length(bound + 2) - 1);
    prime_list list = {malloc(room * sizeof *list.primes), 0};
    if (!list.primes || bound < 2)
        return list;
    list.primes[list.count++] = 2;
    for (size_t rank = 0; rank < ODD_PRIMES && fg_small.primes[rank] <= bound; rank++)
        list.primes[list.count++] = fg_small.primes[rank];
    for (uint64_t first = 2 * SMALL_ODDS; first <= bound; first += FG_PRIMES_SPAN) {
        uint64_t last = min_size(bound, first + FG_PRIMES_SPAN - 1);
        int64_t found = fg_primes(first, last, list.primes + list.count);
        if (found < 0) {
            free(list.primes);
            return (prime_list){0};
        }
        list.count += (size_t)found;
    }
    return list;
}
