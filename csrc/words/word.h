/* Implements the gcd, the lcm, the extended gcd and modular arithmetic on single "words", which are
 * unsigned 64-bit integers. */
#ifndef FG_WORD_H
#define FG_WORD_H

#include "platform.h"

/* Values below this are "tiny", and their gcds and reciprocals come from tables. */
enum { TINY = 128 };

/* word.c fills these when the library is loaded. Entry i of the reciprocals is (2**64 - 1) / i, and
 * entry 0 is 0. */
extern uint8_t fg_tiny_gcds[TINY][TINY] HIDDEN;
extern uint64_t fg_tiny_reciprocals[TINY] HIDDEN;

/* Returns x % m, given reciprocal = (2**64 - 1) / m. The quotient that the reciprocal gives is at
 * most 1 too small, so one correction is enough. */
INLINE uint64_t remainder_by_reciprocal(uint64_t x, uint64_t m, uint64_t reciprocal) {
    x -= (uint64_t)((uint128)x * reciprocal >> 64) * m;
    return x < m ? x : x - m;
}

INLINE int is_tiny_modulus(uint64_t x) { return x - 1 < TINY - 1; }

/* Takes one step of the binary gcd of two unequal odd values: u becomes the odd part of their
 * difference, and v the smaller of the two. */
INLINE void odd_step(uint64_t *u, uint64_t *v) {
    uint64_t low = *u < *v ? *u : *v, high = *u < *v ? *v : *u;
    *u = (high - low) >> trailing_zeros(*u - *v);
    *v = low;
}

/* Returns gcd(a, b) by the binary algorithm, and finishes with a table lookup once both values are
 * tiny. The loop tests for that only at every third step. It may thus run a step or two longer than
 * it must, but it avoids most mispredicted branches. */
INLINE uint64_t binary_gcd(uint64_t a, uint64_t b) {
    if (a == 0 || b == 0)
        return a | b;
    int shared_twos = trailing_zeros(a | b);
    a >>= trailing_zeros(a);
    b >>= trailing_zeros(b);
    while ((a | b) >= TINY)
        UNROLLED for (int step = 0; step < 3; step++) {
            if (RARELY(a == b))
                return a << shared_twos;
            odd_step(&a, &b);
        }
    return (uint64_t)fg_tiny_gcds[a][b] << shared_twos;
}

/* Returns gcd(a, b). The binary algorithm takes time for every bit of the larger operand, so this
 * divides first if one operand is much larger than the other. */
INLINE uint64_t word_gcd(uint64_t a, uint64_t b) {
    uint64_t low = a < b ? a : b, high = a < b ? b : a;
    if (high >> 6 > low && low != 0)
        high %= low;
    return binary_gcd(high, low);
}

/* Computes lcm(a, b). Returns 0 if it needs more than 64 bits. */
INLINE int word_lcm(uint64_t a, uint64_t b, uint64_t *lcm) {
    uint128 product = a && b ? (uint128)(a / word_gcd(a, b)) * b : 0;
    *lcm = (uint64_t)product;
    return product >> 64 == 0;
}

/* Returns the inverse of an odd number modulo 2**64. The first guess is right in its low 5 bits,
 * and each step of Newton's method doubles the number of right bits. */
INLINE uint64_t wrapping_inverse(uint64_t odd) {
    uint64_t inverse = 3 * odd ^ 2;
    for (int step = 0; step < 4; step++)
        inverse *= 2 - odd * inverse;
    return inverse;
}

/* Returns value / 2**64 modulo an odd m, in [0, m). It needs value < m * 2**64, and `inverse` must
 * be wrapping_inverse(m). This is Montgomery's reduction. It subtracts the multiple of m that has
 * the same low word as `value`, so only the high words have to be subtracted. */
INLINE uint64_t montgomery_reduce(uint128 value, uint64_t m, uint64_t inverse) {
    uint64_t high = (uint64_t)(value >> 64);
    uint64_t excess = (uint64_t)((uint128)((uint64_t)value * inverse) * m >> 64);
    return high - excess + (m & -(uint64_t)(high < excess));
}

/* Returns g = gcd(a, b), and finds x and y with g = a * x + b * y and |x| < b / 2g. a must not be
 * 0, and b must be odd. No division is needed.
 *
 * The loop is the binary gcd of u and v, with cofactors su and sv. Whenever it halves one value, it
 * doubles the cofactor of the other, and k counts the halvings. So u * 2**k and v * 2**k are
 * congruent to su * a and -sv * a modulo b, up to a common sign. Also su * v + sv * u = b at every
 * step, so neither cofactor can overflow. */
INLINE uint64_t odd_exgcd(uint64_t a, uint64_t b, int64_t *x, int64_t *y) {
    int k = trailing_zeros(a);
    uint64_t u = a >> k, v = b, su = 1, sv = 0, swaps = 0, b_inverse = wrapping_inverse(b);
    while (u != v) {
        const int twos = trailing_zeros(v - u);
        const uint64_t sum = su + sv;
        subtract_smaller(&u, &v, su, &sv, &swaps);
        u >>= twos;
        su = sum;
        sv <<= twos;
        k += twos;
    }
    const uint64_t sign = -(swaps & 1);
    /* Now u is g, so su + sv = b / g. What remains is to divide su by 2**k, where k < 128. */
    uint64_t period = su + sv, inverse = b_inverse * u;
    uint64_t rest = montgomery_reduce((uint128)su << (-k & 63), period, inverse);
    if (k > 64)
        rest = montgomery_reduce(rest, period, inverse);
    rest -= period & -(uint64_t)(rest > period / 2);
    *x = (int64_t)((rest ^ sign) - sign);
    *y = (int64_t)((u - a * (uint64_t)*x) * b_inverse);
    return u;
}

/* Returns g = gcd(a, b), and finds the same x and y with g = a * x + b * y as GMP does. Once their
 * shared factors of two are removed, one operand is odd, and that one is passed to odd_exgcd as b.
 * Making x as close to 0 as possible there determines y too. */
INLINE uint64_t word_exgcd(uint64_t a, uint64_t b, int64_t *x, int64_t *y) {
    if (RARELY(a == 0 || b == 0)) {
        *x = a != 0;
        *y = b != 0;
        return a | b;
    }
    int shared_twos = trailing_zeros(a | b);
    a >>= shared_twos;
    b >>= shared_twos;
    uint64_t swap = (b & 1) - 1, both = (a ^ b) & swap;
    int64_t s, t;
    uint64_t g = odd_exgcd(a ^ both, b ^ both, &s, &t);
    *x = s ^ ((s ^ t) & (int64_t)swap);
    *y = s ^ t ^ *x;
    return g << shared_twos;
}

/* Finds the inverse modulo m of a, or of -a if `negative` is set, in [0, m). Returns 0 if there is
 * none. m must not be 0. */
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

#endif
