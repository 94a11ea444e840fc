/* Does arithmetic modulo an odd 64-bit m, for factoring and primality tests. A residue is held in
 * the form that montgomery.h defines. The file also has integer square roots. */
#ifndef FG_RESIDUES_H
#define FG_RESIDUES_H

#include "montgomery.h"

INLINE uint64_t residue_difference(montgomery ring, uint64_t a, uint64_t b) {
    return a - b + (ring.m & -(uint64_t)(a < b));
}

INLINE uint64_t residue_sum(montgomery ring, uint64_t a, uint64_t b) {
    return residue_difference(ring, a, ring.m - b);
}

/* Returns a * b - c modulo m. Subtracting c adds no time, because the high word of the product is
 * ready long before the reduction needs it. */
INLINE uint64_t residue_product(montgomery ring, uint64_t a, uint64_t b, uint64_t c) {
    uint128 product = (uint128)a * b;
    uint64_t excess = (uint64_t)((uint128)((uint64_t)product * ring.inverse) * ring.m >> 64);
    return residue_difference(ring, residue_difference(ring, (uint64_t)(product >> 64), c), excess);
}

/* A "loose" residue is any signed 64-bit value that is congruent to the true one, so a product
 * needs no final correction into [0, m). Loose residues work for an m below this limit. Repeatedly
 * squaring and subtracting a small c then stays within about [-3 * 2**60, 2**62], so the difference
 * of two such values fits 64 bits. The magnitude of a product with any 64-bit value is at most
 * m / 2 plus half that of the other operand, so a running product fits too. */
#define LOOSE_LIMIT (UINT64_C(3) << 61)

/* Returns x, but hides from the compiler where it came from. If GCC knew that m is positive, it
 * would build each signed product from two unsigned ones. It would also move the subtraction of c
 * to the end, where it adds time. */
INLINE int64_t opaque(uint64_t x) {
    __asm__("" : "+r"(x));
    return (int64_t)x;
}

/* Returns a * b - c modulo m, on loose residues. */
INLINE uint64_t loose_product(montgomery ring, uint64_t a, uint64_t b, uint64_t c) {
    __int128 product = (__int128)(int64_t)a * (int64_t)b;
    __int128 excess = (__int128)(int64_t)((uint64_t)product * ring.inverse) * opaque(ring.m);
    return (uint64_t)opaque((uint64_t)(product >> 64) - c) - (uint64_t)(excess >> 64);
}

/* Returns the floor of the square root of n >= 1, by Newton's method from a start that is too
 * high. */
INLINE uint64_t floor_root(uint64_t n) {
    uint64_t root = UINT64_C(1) << (bit_length(n) + 1) / 2;
    for (;;) {
        uint64_t next = (root + n / root) / 2;
        if (next >= root)
            return root;
        root = next;
    }
}

/* Returns the square root of n >= 1 if n is a perfect square, and otherwise 0. */
INLINE uint64_t whole_root(uint64_t n) {
    uint64_t root = floor_root(n);
    return root * root == n ? root : 0;
}

#endif
