/* Factors numbers above the table's limit, by trial division and then by Pollard's rho method in
 * Brent's form.
 *
 * The "rank" of a prime is its index in fg_small.primes. A "trial divisor" of n is one of the first
 * TRIAL_PRIMES odd primes that divides n. A "walk" is one pseudo-random sequence of the rho method,
 * and a "lap" is a stretch of it whose values are compared with one saved value. */
#include "factor.h"
#include "words/residues.h"

enum {
    /* How many primes are tried between two checks for having passed the square root. It must
     * divide TRIAL_PRIMES. */
    TRIAL_RUN = 8,
    /* How many primes fg_any_is_prime tries before its full test. They rule out 3 odd numbers in
     * 4. */
    SCREEN_PRIMES = 24,
    /* How many walks run side by side. Each step of a walk has to wait for the result of the one
     * before, so the CPU can run a second walk at almost no cost. */
    WALKS = 2,
    STEPS_PER_GCD = 128, /* a gcd takes as long as some 20 steps, so many share one */
    /* The length of the first lap. Shorter laps would mostly find primes that trial division has
     * already removed. */
    FIRST_LAP = 32
};

/* Returns whether the prime of this rank divides n. */
INLINE int divides(int rank, uint64_t n) {
    return n * fg_small.trial[rank].inverse <= fg_small.trial[rank].most;
}

enum { PROVEN_PRIME = -1, NO_TRIAL_DIVISOR = -2 };

/* Returns the rank of the smallest prime factor of an odd n > 1, or one of the two codes above. No
 * prime of a rank below `from` may divide n. */
INLINE int first_divisor(uint64_t n, int from) {
    for (int run = from - from % TRIAL_RUN; run < TRIAL_PRIMES; run += TRIAL_RUN) {
        if ((uint64_t)fg_small.primes[run] * fg_small.primes[run] > n)
            return PROVEN_PRIME;
        UNROLLED
        for (int i = 0; i < TRIAL_RUN; i++)
            if (RARELY(divides(run + i, n)))
                return run + i;
    }
    return NO_TRIAL_DIVISOR;
}

/* Returns a * b - c modulo ring.m. If `loose` is set, this and the next two functions work on the
 * loose residues of residues.h. Those suit most moduli, and make a step a third quicker. */
INLINE uint64_t walk_product(int loose, montgomery ring, uint64_t a, uint64_t b, uint64_t c) {
    return loose ? loose_product(ring, a, b, c) : residue_product(ring, a, b, c);
}

INLINE uint64_t distance(int loose, montgomery ring, uint64_t a, uint64_t b) {
    return loose ? a - b : residue_difference(ring, a, b);
}

INLINE uint64_t shared_divisor(int loose, montgomery ring, uint64_t x) {
    return binary_gcd(loose && (int64_t)x < 0 ? -x : x, ring.m);
}

/* Runs the rho method, and returns a divisor of n = ring.m that is above 1.
 *
 * Walk k goes from x to x * x - (seed + k). Modulo a prime factor p of n, it enters a cycle after
 * about sqrt(p) steps. Then p divides the difference between one of its values and the value at the
 * start of the lap, and a gcd with n reveals p. The result is n itself if a walk completed its
 * cycle modulo every prime factor at the same step. */
INLINE uint64_t walk(int loose, montgomery ring, uint64_t seed) {
    uint64_t x[WALKS] = {0}, start[WALKS], saved[WALKS], product[WALKS];
    for (uint64_t lap = FIRST_LAP;; lap *= 2) {
        for (int k = 0; k < WALKS; k++) {
            start[k] = x[k];
            product[k] = 1;
        }
        for (uint64_t step = 0; step < lap; step++)
            for (int k = 0; k < WALKS; k++)
                x[k] = walk_product(loose, ring, x[k], x[k], seed + k);
        for (uint64_t done = 0; done < lap; done += STEPS_PER_GCD) {
            for (int k = 0; k < WALKS; k++)
                saved[k] = x[k];
            for (uint64_t step = lap < STEPS_PER_GCD ? lap : STEPS_PER_GCD; step > 0; step--)
                for (int k = 0; k < WALKS; k++) {
                    x[k] = walk_product(loose, ring, x[k], x[k], seed + k);
                    uint64_t factor = distance(loose, ring, x[k], start[k]);
                    product[k] = walk_product(loose, ring, product[k], factor, 0);
                }
            for (int k = 1; k < WALKS; k++)
                product[0] = walk_product(loose, ring, product[0], product[k], 0);
            uint64_t divisor = shared_divisor(loose, ring, product[0]);
            /* If the product has collected every factor of n, repeat its steps with a gcd for
             * each. */
            if (divisor == ring.m)
                for (int k = 0;; k = (k + 1) % WALKS) {
                    saved[k] = walk_product(loose, ring, saved[k], saved[k], seed + k);
                    divisor =
                        shared_divisor(loose, ring, distance(loose, ring, saved[k], start[k]));
                    if (divisor > 1)
                        break;
                }
            if (divisor > 1)
                return divisor;
        }
    }
}

/* Returns a divisor of n other than 1 and n, for a composite n with no trial divisor. The seeds are
 * fixed, so the same n always takes the same steps. */
FAST_SHIFTS static uint64_t proper_divisor(uint64_t n) {
    uint64_t divisor = whole_root(n);
    for (uint64_t seed = 1; divisor == 0 || divisor == n; seed += WALKS)
        divisor =
            n < LOOSE_LIMIT ? walk(1, montgomery_for(n), seed) : walk(0, montgomery_for(n), seed);
    return divisor;
}

/* Lists the prime factors of an odd n > 1 with no trial divisor, in ascending order and with
 * repeats. Returns how many there are. */
static int list_large_primes(const fg_table *table, uint64_t n, uint64_t *primes) {
    if (n <= table->limit)
        return list_covered_primes(table, (uint32_t)n, primes);
    uint64_t last_tried = fg_small.primes[TRIAL_PRIMES - 1];
    if (n < last_tried * last_tried || fg_passes_bpsw(n)) {
        primes[0] = n;
        return 1;
    }
    uint64_t divisor = proper_divisor(n);
    int count = list_large_primes(table, divisor, primes);
    count += list_large_primes(table, n / divisor, primes + count);
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && primes[j - 1] > primes[j]; j--) {
            uint64_t larger = primes[j - 1];
            primes[j - 1] = primes[j];
            primes[j] = larger;
        }
    return count;
}

int fg_list_odd_primes(const fg_table *table, uint64_t n, uint64_t *primes) {
    int count = 0;
    int rank = 0;
    while (n > table->limit) {
        rank = first_divisor(n, rank);
        if (rank == PROVEN_PRIME) {
            primes[count] = n;
            return count + 1;
        }
        if (rank == NO_TRIAL_DIVISOR)
            return count + list_large_primes(table, n, primes + count);
        primes[count++] = fg_small.primes[rank];
        n *= fg_small.trial[rank].inverse; /* divides n by that prime */
    }
    return count + list_covered_primes(table, (uint32_t)n, primes + count);
}

uint64_t fg_any_is_prime(const fg_table *table, uint64_t n) {
    (void)table;
    if (n % 2 == 0)
        return n == 2;
    if (n < 2 * SMALL_ODDS)
        return fg_small.chain[n >> 1] >> 16 == n;
    int has_divisor = 0;
    for (int rank = 0; rank < SCREEN_PRIMES; rank++)
        has_divisor |= divides(rank, n);
    return !has_divisor && fg_passes_bpsw(n);
}

uint64_t fg_any_smallest_prime(const fg_table *table, uint64_t n) {
    if (n % 2 == 0)
        return 2;
    int rank = first_divisor(n, 0);
    if (rank != NO_TRIAL_DIVISOR)
        return rank == PROVEN_PRIME ? n : fg_small.primes[rank];
    uint64_t primes[FG_MAX_FACTORS];
    list_large_primes(table, n, primes);
    return primes[0];
}
