/* Predicts steps of the binary gcd of two long odd numbers u and v, from their first and last
 * words. A step replaces the larger number by the odd part of their difference. It needs to know
 * two things: which number is larger, which the top bits tell, and how many twos the difference
 * has, which the low bits tell. A step is taken here only if both are certain. So these are the
 * very steps that the plain algorithm would take, and no number ever becomes negative. */
#ifndef FG_LONG_STEPS_H
#define FG_LONG_STEPS_H

#include "long_words.h"

/* The effect of some steps. They turn u and v into
 *
 *     (uu * u - uv * v) / 2**halvings  and  (vv * v - vu * u) / 2**halvings.
 *
 * A step adds one row to the other and at least doubles the row that it added, so the two entries
 * of a row add up to at most 2**halvings. */
typedef struct {
    uint64_t uu, uv, vu, vv;
    int halvings;
} steps;

/* What is known of a number: it is (top + e) * 2**m with |e| < 2, and it is `low` modulo 2**32 at
 * least. The two numbers of a pair have the same m. */
typedef struct {
    uint64_t top, low;
} ends;

/* A "sketch" of a number is 63 bits: the highest 31 of `top` after a shift left by z <= 30 bits,
 * above the lowest 32 of `low`. It stands for the number in both ways at once.
 *
 * - Its low 32 bits are the number's. Each halving uses up one of them, so they tell the twos of a
 *   difference for as long as there have been at most 31 halvings in all.
 * - It differs from number / 2**(m + 1 - z) by less than 2**32 + 2**z < 1.5 * 2**32. A step
 *   subtracts two such errors and then halves at least once, so that bound goes on holding. Two
 *   sketches that are CERTAIN_GAP * 2**32 apart are therefore in the same order as their
 *   numbers. */
enum { SKETCH_HALVINGS = 31, MOST_SKETCH_SHIFT = 30, CERTAIN_GAP = 3 };

INLINE uint64_t sketch(ends x, int shift) { return (x.top << shift) >> 33 << 32 | (uint32_t)x.low; }

/* Takes steps on two sketches for as long as they are certain. This is the inner loop. */
INLINE steps steps_of_sketches(uint64_t u, uint64_t v) {
    /* Each row of the matrix is one word, with 32 bits for each entry. */
    uint64_t u_row = 1, v_row = UINT64_C(1) << 32, swaps = 0;
    int left = SKETCH_HALVINGS;
    for (;;) {
        const uint64_t difference = v - u, sum = u_row + v_row;
        const uint32_t gap = (uint32_t)(difference >> 32);
        if (RARELY(gap + CERTAIN_GAP < 2 * CERTAIN_GAP)) /* too close, on either side */
            break;
        const int twos = trailing_zeros(difference);
        if (RARELY(twos > left))
            break;
        subtract_smaller(&u, &v, u_row, &v_row, &swaps);
        u >>= twos;
        u_row = sum;
        v_row <<= twos;
        left -= twos;
    }
    /* The loop keeps the smaller number in v, so u and v may have to change places again. */
    const uint64_t both = (u_row ^ v_row) & -(swaps & 1);
    u_row ^= both;
    v_row ^= both;
    return (steps){(uint32_t)u_row, u_row >> 32, (uint32_t)v_row, v_row >> 32,
                   SKETCH_HALVINGS - left};
}

/* Returns the ends of (p * x - q * y) / 2**halvings, where p and q are a row of up to 31 halvings.
 * Each top must be its number rounded down, and each low must have 64 right bits. The row passes on
 * an error below 1, and the shift adds less than 1. A top that comes out negative is too small. */
INLINE ends ends_after(uint64_t p, ends x, uint64_t q, ends y, int halvings) {
    const two_words top = minus_product(plus_product((two_words){0}, p, x.top), q, y.top);
    return (ends){(int64_t)top.high < 0 ? 0 : shifted_low(top.high, top.low, halvings),
                  (p * x.low - q * y.low) >> halvings};
}

/* Returns the steps of two sketches in a row, which make up to 62 halvings. The larger top must
 * have its highest bit set. */
INLINE steps predict_steps(ends u, ends v) {
    const steps first = steps_of_sketches(sketch(u, 0), sketch(v, 0));
    const ends next_u = ends_after(first.uu, u, first.uv, v, first.halvings);
    const ends next_v = ends_after(first.vv, v, first.vu, u, first.halvings);
    const int shift = 64 - bit_length(next_u.top | next_v.top | UINT64_MAX >> MOST_SKETCH_SHIFT);
    const steps then = steps_of_sketches(sketch(next_u, shift), sketch(next_v, shift));
    return (steps){then.uu * first.uu + then.uv * first.vu, then.uu * first.uv + then.uv * first.vv,
                   then.vu * first.uu + then.vv * first.vu, then.vu * first.uv + then.vv * first.vv,
                   first.halvings + then.halvings};
}

/* Returns a matrix with determinant 1 that turns two odd words below 2**63 into their gcd, twice,
 * and stores that gcd. Each row adds up to less than 2**64. */
INLINE steps last_steps(uint64_t u, uint64_t v, uint64_t *gcd) {
    int64_t x, y;
    *gcd = odd_exgcd(u, v, &x, &y);
    const uint64_t u_part = u / *gcd, v_part = v / *gcd;
    /* Of the solutions (x + k * v_part, y - k * u_part), take the one with the least x > 0. */
    const uint64_t moved = -(uint64_t)(x <= 0);
    const uint64_t uu = (uint64_t)x + (v_part & moved), uv = (u_part & moved) - (uint64_t)y;
    return (steps){uu, uv, v_part - uu, u_part - uv, 0};
}

#endif
