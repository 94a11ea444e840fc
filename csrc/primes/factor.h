/* Finds the prime factors of one number from 1 to 2**64 - 1. Call fg_prepare_small_factors
 * first.
 *
 * The table is used as soon as what remains of the number is within its limit. If the table is
 * damaged, a listed "prime" may be composite or out of order, but their product is still n. */
#ifndef FG_FACTOR_H
#define FG_FACTOR_H

#include "fastgcd_tables.h"
#include "small_factors.h"
#include "words/word.h"

/* A table's entry for a prime, and for 1: the two smaller factors are both 1. */
enum { PRIME_ENTRY = 1 | 1 << 16 };

/* Returns whether n is prime, for n from 1 to the table's limit. */
INLINE int table_is_prime(const fg_table *table, uint32_t n) {
    /* An even n reads the entry for 1, which is in the CPU's cache. */
    const uint32_t index = n >> 1 & -(n & 1);
    return (n == 2) | ((index != 0) & (table->factors[index] == PRIME_ENTRY));
}

/* Returns whether n is prime, for an n > 5 that neither 2 nor 3 divides. Defined in primality.c. */
int fg_passes_bpsw(uint64_t n);

/* These are defined in factor.c, and also work above the table's limit. They take any n >= 1,
 * except that fg_list_odd_primes needs an odd one. */
int fg_list_odd_primes(const fg_table *table, uint64_t n, uint64_t *primes);
uint64_t fg_any_is_prime(const fg_table *table, uint64_t n);
uint64_t fg_any_smallest_prime(const fg_table *table, uint64_t n);

/* The triple of an odd number (see table.h), arranged so that a, b and c can all be looked up in
 * fg_small. If the largest member is a prime above the table's root, it is in `large` and c is 1.
 * Otherwise `large` is 1. */
typedef struct {
    uint32_t a, b, c, large;
} members;

/* Looks up an odd number that is within the table's limit. */
INLINE members members_of(const fg_table *table, uint32_t odd) {
    uint32_t entry = table->factors[odd >> 1], a = (entry & 0x7ff) | 1, b = entry >> 16 | 1;
    uint32_t c = odd / (a * b), is_large = -(uint32_t)(c > table->root);
    if (RARELY(odd % (a * b))) /* the table is damaged */
        return (members){1, 1, 1, odd};
    return (members){a, b, (c & ~is_large) | 1, (c & is_large) | 1};
}

INLINE uint32_t lesser(uint32_t a, uint32_t b) { return a < b ? a : b; }

/* Lists the prime factors of an odd number within the table's limit, in ascending order, and
 * returns their count. It may write one more element than it counts.
 *
 * fg_small.chain gives the primes of each member as an ascending linked list, and this merges the
 * three lists. */
INLINE int list_covered_primes(const fg_table *table, uint32_t odd, uint64_t *primes) {
    members m = members_of(table, odd);
    const uint32_t *chain = fg_small.chain;
    uint32_t x = chain[m.a >> 1], y = chain[m.b >> 1], z = chain[m.c >> 1];
    int count = 0;
    for (;;) {
        uint32_t low = lesser(y, z), least = lesser(x, low);
        if (least == CHAIN_END)
            break;
        /* Keep the two larger heads in y and z, and advance the list that had the least. */
        z ^= y ^ low;
        y = x ^ low ^ least;
        x = chain[least & 0xffff];
        primes[count++] = least >> 16;
    }
    primes[count] = m.large;
    return count + (m.large > 1);
}

/* Lists the prime factors of n in ascending order, with repeats, and returns their count. `primes`
 * must have room for FG_MAX_FACTORS. */
INLINE int list_primes(const fg_table *table, uint64_t n, uint64_t *primes) {
    int twos = trailing_zeros(n);
    /* Six twos are always written. Few n have more, so the branch of the next loop is
     * predictable. */
    for (int i = 0; i < 6; i++)
        primes[i] = 2;
    for (int i = 6; i < twos; i++)
        primes[i] = 2;
    n >>= twos;
    return twos + (n <= table->limit ? list_covered_primes(table, (uint32_t)n, primes + twos)
                                     : fg_list_odd_primes(table, n, primes + twos));
}

/* The profiles (see small_factors.h) of the three members of a triple. */
typedef struct {
    uint64_t a, b, c;
    uint64_t shared; /* the bits that are set in at least two of them */
    uint32_t large;
} profiles;

INLINE profiles profiles_of(const fg_table *table, uint32_t odd) {
    members m = members_of(table, odd);
    const uint64_t *profile = fg_small.profile;
    uint64_t a = profile[m.a >> 1], b = profile[m.b >> 1], c = profile[m.c >> 1];
    return (profiles){a, b, c, (a & b) | ((a | b) & c), m.large};
}

/* No n below 2**32 has more than 9 distinct prime factors. */
enum { MAX_PRIMES = 9 };

typedef struct {
    int count;
    uint32_t prime[MAX_PRIMES]; /* ascending */
    uint32_t exponent[MAX_PRIMES];
    uint32_t power[MAX_PRIMES]; /* prime ** exponent; their product is at most n */
} factorization;

/* Finds the distinct prime factors of an n >= 1, with their exponents. */
INLINE void factorize_32(const fg_table *table, uint32_t n, factorization *f) {
    uint64_t primes[FG_MAX_FACTORS];
    int count = list_primes(table, n, primes), at = -1;
    for (int i = 0; i < count; i++) {
        uint32_t p = (uint32_t)primes[i];
        if (at >= 0 && f->prime[at] == p) {
            f->exponent[at]++;
            f->power[at] *= p;
        } else if (at + 1 < MAX_PRIMES) {
            at++;
            f->power[at] = p;
            f->prime[at] = p;
            f->exponent[at] = 1;
        }
    }
    f->count = at + 1;
}

#endif
