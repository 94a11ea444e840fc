/* Euclid's algorithm on integers that are held in floats (N = 32) or doubles (N = 64). This file
 * is included once for each. P is the width of the mantissa, 23 or 52.
 *
 * A step is x -= q * y, where q is an estimate of x / y, rounded to the nearest integer.
 *
 * The estimate. The bits of a float, read as an integer, are close to its logarithm, so subtracting
 * them divides. We take bits(x) - bits(y) + QUOTIENT_BIAS, where the bias is the bits of 1.0 less
 * d = 1/16 of a step of the exponent. The signs come out right too. With mantissas u and v in
 * [1, 2), the estimate's is 1 + u - v - d, or half of 2 + u - v - d if that is below 1. So it lies
 * between 1 / (1 + d) and (3 - d)**2 / 8 times the truth, which is within 8%. Where |y| is 1, v is
 * 1 and the estimate is too small. So |q| <= |x| for all integers other than 0.
 *
 * A step is exact for |x|, |y| < 2**(P - 1). Any integer q keeps the gcd, and |q * y| < 2**(P + 1),
 * so neither the product nor the difference rounds, whether they are fused or not. A fused step
 * rounds only its result, so it is exact up to 2**(P + 1), provided that `nearest` reaches as far.
 *
 * The loop ends. After a step, |x| <= 0.08 |x| + |y| / 2 <= 0.58 max(|x|, |y|). Steps alternate
 * between x and y, so the maximum shrinks that much in every round until one of them is 0.
 *
 * Zero needs no test. The values are scaled by UNIT_N, to below 1/4. Then x = 0 gives a tiny
 * estimate, which rounds to 0, and y = 0 gives a huge but finite one, which leaves x as it is.
 *
 * Other files use these names from here: scaled_32, scaled_64, unscaled_64, to_float_64,
 * to_integer_64, float_abs_32, float_abs_64, only_where_32, only_where_64, nearest_product_32,
 * nearest_product_64, estimate_quotient_64, euclid_step_32, euclid_step_64, extended_pair_32,
 * extended_pair_64, extended_start_32, extended_start_64, bezout_32, bezout_64, normal_form_32 and
 * normal_form_64.
 */
#define vf PASTE(vf, N)
#define vu PASTE(vu, N)
#define ROUNDER SPLAT(vf, ROUNDING_CONSTANT)

/* These convert two's complement lanes of magnitude below 2**(P - 1) to multiples of `unit`, which
 * is a power of two, and back. */
INLINE vf SIZED(to_float)(vu v, vf unit) { return (vf)(v + (vu)(ROUNDER * unit)) - ROUNDER * unit; }
INLINE vu SIZED(to_integer)(vf v, vf unit) {
    return (vu)(v + ROUNDER * unit) - (vu)(ROUNDER * unit);
}
INLINE vf SIZED(scaled)(vu v) { return SIZED(to_float)(v, SPLAT(vf, SIZED(UNIT))); }
INLINE vu SIZED(unscaled)(vf v) { return SIZED(to_integer)(v, SPLAT(vf, SIZED(UNIT))); }

INLINE vf SIZED(float_abs)(vf v) { return (vf)((vu)v & ~(vu)SPLAT(vf, -0.0f)); }
INLINE vf SIZED(only_where)(vu mask, vf v) { return (vf)((vu)v & mask); }
INLINE vf SIZED(nearest_product)(vf a, vf b) { return SIZED(add_product)(a, b, ROUNDER) - ROUNDER; }

/* The divisor is the newer of the two values, so the bias goes to the dividend, which is ready. */
INLINE vf SIZED(estimate_quotient)(vf x, vf y) {
    vu biased = (vu)x + QUOTIENT_BIAS;
    HIDE_VECTOR(biased);
    return (vf)(biased - (vu)y);
}

/* Returns x reduced by y. */
INLINE vf SIZED(euclid_step)(vf x, vf y) {
    return SIZED(subtract_product)(SIZED(nearest)(SIZED(estimate_quotient)(x, y)), y, x);
}

/* The extended algorithm keeps a cofactor beside each value: value = cofactor * a modulo b. */
typedef struct {
    vf value, cofactor;
} SIZED(remainder);

typedef struct {
    SIZED(remainder) x, y;
} SIZED(extended_pair);

/* A huge quotient would ruin a cofactor, so here a step by 0 must have q = 0. To that end the
 * values are scaled up, by EXTENDED_UNIT = 16, and the bias is applied as a subtraction that leaves
 * 0 as it is. It takes off the sign bit less QUOTIENT_BIAS, so the estimate is that of -x / y.
 *
 * If y is 0, the estimate is about x / 2**129 in floats, and less in doubles. If x is 0, it has the
 * negated bits of y, which make a float of about 4 / |y| and at most 1/4. Both round to 0.
 */
#define EXTENDED_UNIT SPLAT(vf, 16.0f)

/* The cofactors are exact for a, b < 2**(P - 2). Call them sx and sy. Then sx * y - sy * x = +-b.
 * Of the two products there, a step scales one by |new x / old x|, and the other is within b of it.
 * The factor is at most 0.58 if x was the larger. Otherwise it is at most 1.16, and the next step
 * is on the larger. So the products stay below 7b, and so do the cofactors.
 *
 * So does q * sy. If |y| is 1, then |q| <= |x|. If x was the smaller, then |q| <= 1. Otherwise
 * |q| <= 1.58 |x| / 2. */
INLINE SIZED(remainder) SIZED(extended_step)(SIZED(remainder) x, SIZED(remainder) y) {
    const vu bias = (vu)SPLAT(vf, -0.0f) - QUOTIENT_BIAS;
    const vu biased = (vu)subtract_unless_zero((vu32)x.value, (vu32)bias);
    const vf minus_q = SIZED(nearest)((vf)(biased - (vu)y.value));
    return (SIZED(remainder)){SIZED(add_product)(minus_q, y.value, x.value),
                              SIZED(add_product)(minus_q, y.cofactor, x.cofactor)};
}

INLINE vu32 SIZED(extended_unfinished)(SIZED(extended_pair) pair) {
    return both_floats_nonzero(pair.x.value, pair.y.value);
}

/* passes.h defines extended_finish_32 and extended_finish_64. */
#define STAGE(name) SIZED(extended_##name)
#define TOGETHER (CHAINS / 2)
#include "passes.h"

/* Returns the state in which the extended algorithm starts, for the magnitudes a and b. */
INLINE SIZED(extended_pair) SIZED(extended_start)(vf a, vf b) {
    const vf x = a * EXTENDED_UNIT, y = b * EXTENDED_UNIT;
    const vf cofactor = SIZED(float_min)(x, SPLAT(vf, 1.0f)); /* Where a is 0, so is s. */
    return (SIZED(extended_pair)){{x, cofactor}, {y, (vf){0}}};
}

typedef struct {
    vu g, s, t; /* g = a * s + b * t, in two's complement */
} SIZED(bezout);

/* Returns the gcd and the cofactors in normal form, from the finished pair of the magnitudes a and
 * b. */
INLINE SIZED(bezout) SIZED(normal_form)(SIZED(extended_pair) pair, vf a, vf b) {
    const vf one = SPLAT(vf, 1.0f), over_b = one / SIZED(float_max)(b, one);
    const vu sx = (vu)pair.x.cofactor, sy = (vu)pair.y.cofactor;
    /* One value is the gcd or its negative. The other is 0, and its cofactor is the period of s,
     * which is b / g. */
    const vu of_gcd = SIZED(select)((vu)(pair.y.value == 0), sx, sy);
    const vf period = SIZED(float_abs)((vf)(sx ^ sy ^ of_gcd));
    const vf signed_g = (pair.x.value + pair.y.value) / EXTENDED_UNIT;
    const vf g = SIZED(float_abs)(signed_g), over_period = g * over_b;
    vf s = (vf)(of_gcd ^ (vu)g ^ (vu)signed_g);
    /* The normal form has s in (-period / 2, period / 2]. One step leaves |s| below
     * period / 2 + 3, or about 2**(P - 3). Then three roundings move s - 1/4 by less
     * than 1/4, which is as close as it comes to a tie. */
    s = SIZED(subtract_product)(SIZED(nearest_product)(s, over_period), period, s);
    s = SIZED(subtract_product)(SIZED(nearest_product)(s - 0.25f, over_period), period, s);
    /* |t| <= 2**(P - 3), so four roundings move it by less than 1 / 2. */
    const vf rest = SIZED(subtract_product)(a, s, g);
    const vf t = SIZED(add_product)(rest, over_b, ROUNDER);
    return (SIZED(bezout)){SIZED(as_integer)(g), SIZED(as_integer)(s), (vu)t - (vu)ROUNDER};
}

#undef vf
#undef vu
#undef N
#undef ROUNDING_CONSTANT
#undef QUOTIENT_BIAS
