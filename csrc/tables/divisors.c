/* Lists the prime powers and the divisors of one number. */
#include "fastgcd_compiled.h"
#include "primes/factor.h"

FAST_SHIFTS uint64_t fg_word_factorize(const fg_table *table, uint64_t n, uint64_t *primes,
                                       uint64_t *exponents) {
    fg_prepare_small_factors();
    uint64_t factors[FG_MAX_FACTORS], count = 0, exponent = 0, last = 0;
    const int found = list_primes(table, n, factors);
    /* Only a damaged table can give too many different factors. */
    for (int i = 0; i < found && count + (factors[i] != last) <= FG_MOST_PRIMES; i++) {
        const uint64_t is_new = factors[i] != last;
        count += is_new;
        exponent = (exponent & (is_new - 1)) + 1;
        last = factors[i];
        primes[count - 1] = last;
        exponents[count - 1] = exponent;
    }
    return count;
}

/* Turns the `size` ascending divisors of some n into the `size + added` divisors of n * p. Those
 * are the old ones and p times the old ones, so it merges these two lists and drops the repeats.
 * It works from the largest down, and so overwrites only what both lists are done with. */
INLINE void merge_multiples(uint64_t *divisors, int64_t size, int64_t added, uint64_t p) {
    int64_t old = size - 1, scaled = size - 1;
    /* Once `to` meets `old`, the rest is in place. A list can end before that only if a damaged
     * table gave a p that is not prime. */
    for (int64_t to = size + added - 1; to > old && (old | scaled) >= 0; to--) {
        const uint64_t kept = divisors[old], multiple = divisors[scaled] * p;
        divisors[to] = kept > multiple ? kept : multiple;
        old -= kept >= multiple;
        scaled -= multiple >= kept;
    }
}

uint64_t fg_word_divisors(uint64_t count, const uint64_t *primes, const uint64_t *exponents,
                          uint64_t *divisors) {
    int64_t size = 1;
    divisors[0] = 1;
    for (uint64_t i = 0; i < count; i++) {
        /* Each power of this prime brings as many divisors as the earlier primes have together. */
        const int64_t added = size;
        for (uint64_t power = 0; power < exponents[i]; power++) {
            merge_multiples(divisors, size, added, primes[i]);
            size += added;
        }
    }
    return (uint64_t)size;
}
