/* Looks up single values in a table, and computes a gcd from such lookups. docs/table-method.md
 * explains the method. Whatever a damaged table holds, no divisor here is 0, no index leaves the
 * table, and every loop ends. */
#ifndef FG_TABLE_H
#define FG_TABLE_H

#include "fastgcd_tables.h"
#include "words/word.h"

/* The "triple" of n: three factors a <= b <= c, called its members, whose product is n. Each is a
 * prime or at most the square root of n. */
typedef struct {
    uint32_t a, b, c;
} triple;

/* Returns the triple of an odd number. In an intact table the members are odd, and a is at most
 * 1625, the cube root of the largest limit. So the masks change only damaged entries. */
INLINE triple odd_triple(const uint32_t *factors, uint32_t odd) {
    uint32_t entry = factors[odd >> 1], a = (entry & 0x7ff) | 1, b = entry >> 16 | 1;
    return (triple){a, b, odd / (a * b) | 1};
}

/* Returns the triple of p * n, given that of n, where p is the smallest prime factor of p * n. */
INLINE triple extend_triple(triple t, uint32_t p) {
    uint32_t grown = t.a * p, high = grown < t.b ? t.b : grown;
    return (triple){grown < t.b ? grown : t.b, high < t.c ? high : t.c, high < t.c ? t.c : high};
}

/* Returns the triple of n, which must be from 1 to the table's limit. */
INLINE triple table_decompose(const fg_table *table, uint32_t n) {
    int twos = trailing_zeros(n);
    triple t = odd_triple(table->factors, n >> twos);
    while (twos--)
        t = extend_triple(t, 2);
    return t;
}

/* Returns the largest odd number that has a row in the triangle. */
INLINE uint32_t last_row(const fg_table *table) { return (table->root - 1) | 1; }

/* Returns gcd(f, y) for an odd f that is at most the table's root, as the two smaller members of a
 * triple always are. */
INLINE uint32_t small_factor_gcd(const fg_table *table, uint32_t f, uint32_t y) {
    f = f < last_row(table) ? f : last_row(table);
    return table->triangle[(f >> 1) * (f >> 1) + y % f] | 1u;
}

/* Returns gcd(f, y) for the largest member f of the triple of n. If f is above the square root of
 * n, it is a prime and needs no lookup, which keeps the lookups in the first rows of the triangle.
 * There is no branch, so that the CPU can overlap the successive queries of a loop. */
INLINE uint32_t large_factor_gcd(const fg_table *table, uint32_t n, uint32_t f, uint32_t y) {
    uint32_t rest = y % f, in_triangle = -(uint32_t)((uint64_t)f * f <= n);
    /* For a prime, this reads the first entry of the triangle, which is 1. */
    return table->triangle[((f >> 1) * (f >> 1) + rest) & in_triangle] |
           (f & -(uint32_t)(rest == 0)) | 1;
}

/* Of a remainder modulo an odd m and its distance from m, takes the one that is even, and returns
 * its odd part. That has the same gcd with m, and is a sixth of m on average. The remainder must
 * not be 0. */
INLINE uint32_t odd_remainder(uint32_t remainder, uint32_t m) {
    const uint32_t even = remainder + ((m - 2 * remainder) & -(remainder & 1));
    return even >> trailing_zeros(even);
}

/* Returns gcd(a, b) for any two values. It uses the table if the smaller is from 1 to the limit. */
INLINE uint64_t table_gcd(const fg_table *table, uint64_t a, uint64_t b) {
    uint64_t low = a < b ? a : b, high = a ^ b ^ low;
    if (RARELY(low - 1 >= table->limit))
        return word_gcd(a, b);
    /* First take two steps of Euclid's algorithm. They keep the lookups in the first few percent of
     * both sections of the table, which are likely to be in the CPU's nearest caches. */
    int twos = trailing_zeros(a | b);
    uint32_t odd = (uint32_t)(low >> trailing_zeros(low));
    uint32_t rest = RARELY(high >> 32) ? (uint32_t)(high % odd) : (uint32_t)high % odd;
    if (RARELY(rest == 0))
        return (uint64_t)odd << twos;
    uint32_t y = odd_remainder(rest, odd);
    if (RARELY(odd % y == 0))
        return (uint64_t)y << twos;
    uint32_t x = odd_remainder(odd % y, y);

    triple t = odd_triple(table->factors, x);
    /* The method divides each member's gcd out of y before it looks up the next, but that matters
     * only if at least two of the gcds exceed 1. This is rare, so first try three lookups that need
     * not wait for each other. */
    uint32_t first = small_factor_gcd(table, t.a, y), second = small_factor_gcd(table, t.b, y);
    uint32_t third = large_factor_gcd(table, x, t.c, y);
    if (RARELY((first > 1) + (second > 1) + (third > 1) > 1)) {
        second = small_factor_gcd(table, t.b, y / first);
        third = large_factor_gcd(table, x, t.c, y / first / second);
    }
    return (uint64_t)(first * second * third) << twos;
}

#endif
