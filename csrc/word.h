/* Arithmetic on single 64-bit magnitudes. */
#ifndef FG_WORD_H
#define FG_WORD_H

#include "platform.h"

INLINE uint64_t binary_gcd(uint64_t a, uint64_t b) {
    if (a == 0 || b == 0)
        return a | b;
    int shared_twos = trailing_zeros(a | b);
    a >>= trailing_zeros(a);
    b >>= trailing_zeros(b);
    /* Both stay odd. Testing before the count keeps ctz away from 0, and counting on the wrapped
     * difference lets it run beside the absolute value. */
    while (a != b) {
        uint64_t up = b - a, down = a - b;
        int twos = trailing_zeros(up);
        uint64_t smaller = a < b ? a : b;
        a = (a < b ? up : down) >> twos;
        b = smaller;
    }
    return a << shared_twos;
}

/* The binary loop pays for every bit of the larger operand, so divide first if they are uneven. */
INLINE uint64_t word_gcd(uint64_t a, uint64_t b) {
    uint64_t low = a < b ? a : b, high = a < b ? b : a;
    if (high >> 6 > low && low != 0)
        high %= low;
    return binary_gcd(high, low);
}

/* Returns 0 if the lcm needs more than 64 bits. */
INLINE int word_lcm(uint64_t a, uint64_t b, uint64_t *lcm) {
    uint128 product = a && b ? (uint128)(a / word_gcd(a, b)) * b : 0;
    *lcm = (uint64_t)product;
    return product >> 64 == 0;
}

/* The textbook loop, which gives GMP's normal form. The cofactors wrap modulo 2**64 on the way; the
 * ones returned are at most max(a, b) / 2 or 1, so they fit. */
INLINE uint64_t word_exgcd(uint64_t a, uint64_t b, int64_t *x, int64_t *y) {
    uint64_t xa = a != 0, ya = 0, xb = 0, yb = 1;
#define EUCLID_STEP(T)                                                                             \
    {                                                                                              \
        uint64_t q = (T)a / (T)b, r = (T)a % (T)b, xr = xa - q * xb, yr = ya - q * yb;             \
        a = b, xa = xb, ya = yb;                                                                   \
        b = r, xb = xr, yb = yr;                                                                   \
    }
    while (b != 0 && (a | b) >> 32)
        EUCLID_STEP(uint64_t)
    while (b != 0) /* 32-bit division is the faster */
        EUCLID_STEP(uint32_t)
#undef EUCLID_STEP
    *x = (int64_t)xa;
    *y = (int64_t)ya;
    return a;
}

/* The inverse of a, or of -a, in [0, m). Returns 0 if there is none. m must not be 0. */
INLINE int word_modinv(uint64_t a, int negative, uint64_t m, uint64_t *inverse) {
    int64_t x, y;
    uint64_t g = word_exgcd(a, m, &x, &y);
    x = negative ? -x : x;
    *inverse = (uint64_t)x + (x < 0 ? m : 0);
    return g == 1;
}

INLINE uint64_t mulmod(uint64_t a, uint64_t b, uint64_t m) {
    return (uint64_t)((uint128)a * b % m);
}

/* odd * result == 1 modulo 2**64. The seed is right to 5 bits, and each Newton step doubles that.
 */
INLINE uint64_t wrapping_inverse(uint64_t odd) {
    uint64_t inverse = 3 * odd ^ 2;
    for (int step = 0; step < 4; step++)
        inverse *= 2 - odd * inverse;
    return inverse;
}

#endif
