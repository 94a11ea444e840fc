/* Lehmer's method, for magnitudes that are too long for doubles. Euclid's algorithm runs on their
 * top 51 bits, and each quotient is also applied to "riders", from which the true values follow.
 * Any quotients keep the gcd, so they need not be those of the true values.
 *
 * A top below 2**20 is "frozen": a step that would divide by it is skipped. The bound of 7b on the
 * products in float_euclid.h still holds. With skipping, several steps in a row may reduce one
 * value by the same other one. They shrink it until it is the smaller. After that they can only
 * move it between two values on either side of 0, which makes it at most 1.16 times as large and
 * leaves it the smaller. So such a run acts as one step with a factor that is no worse than those
 * of the proof, or as one with a factor of 0.58 * 1.16 that a step on the larger follows.
 *
 * A cofactor therefore stays below 8 * 2**51 / 2**20 = 2**34. The low 13 bits, under the same
 * steps, stay below 2**48, and no step on a rider rounds.
 */
enum {
    LOW_BITS = 64 - DOUBLE_BITS,
    LONG_BITS = 49 /* a true value is "long" until it is down to about this many bits */
};

/* Tops are scaled so that the exponent field of a frozen one is below 512, which one bit shows. */
#define TOP_UNIT SPLAT(vf64, 0x1p-531)
enum { UNFROZEN_BIT = 9, LONG_BIT = 4 };

INLINE vf64 top_part(vu64 v) { return to_float_64(v >> LOW_BITS, TOP_UNIT); }
INLINE vf64 low_part(vu64 v) { return scaled_64(v & ((1 << LOW_BITS) - 1)); }

/* Returns the true value as a scaled double, which is exact if it fits one. */
INLINE vf64 sum_of_parts(vf64 top, vf64 low) {
    return add_product_64(top, scaled_64(SPLAT(vu64, 1 << LOW_BITS)) / TOP_UNIT, low);
}

/* Returns the true magnitude. It is below 2**64, because a top that has changed has shrunk. */
INLINE vu64 join_parts(vf64 top, vf64 low) {
    vu64 sum = (to_integer_64(top, TOP_UNIT) << LOW_BITS) + unscaled_64(low);
    return negate_where((vu64)(sum_of_parts(top, low) < 0), sum);
}

/* Not 0 where a true value may be 2**50 or more. A top's exponent field is at most 542. It has
 * UNFROZEN_BIT unless the top is frozen, and then LONG_BIT too from a true 2**49 on. */
INLINE vu64 is_long(vf64 top) { return (vu64)have_exponent_bits(top, top, UNFROZEN_BIT, LONG_BIT); }

INLINE vf64 top_quotient(vf64 x, vf64 y) {
    const vu64 unfrozen = SPLAT(vu64, exponent_bit(UNFROZEN_BIT));
    return nearest_64(estimate_where_bit(y, unfrozen, estimate_quotient_64(x, y)));
}

/* The stage of a gcd. Its one rider is the low part of the value. */
typedef struct {
    vf64 top, low;
} split_value;

typedef struct {
    split_value x, y;
} split_pair;

INLINE split_value split_step(split_value x, split_value y) {
    const vf64 q = top_quotient(x.top, y.top);
    return (split_value){subtract_product_64(q, y.top, x.top),
                         subtract_product_64(q, y.low, x.low)};
}

/* A stage goes on until only frozen lanes have a long value, which is the larger of the two. */
INLINE vu32 split_unfinished(split_pair pair) {
    return have_exponent_bits(pair.x.top, pair.y.top, UNFROZEN_BIT, LONG_BIT);
}

/* passes.h defines split_blind_passes and split_listed_passes. */
#define STAGE(name) split_##name
#define TOGETHER (CHAINS / 2)
#define MAY_END_EARLY
#include "passes.h"

/* The stage of an extended gcd. Its riders are the cofactors: the value is s * a + t * b. */
typedef struct {
    vf64 top, s, t;
} lehmer_value;

typedef struct {
    lehmer_value x, y;
} lehmer_pair;

INLINE lehmer_value lehmer_step(lehmer_value x, lehmer_value y) {
    const vf64 q = top_quotient(x.top, y.top);
    return (lehmer_value){subtract_product_64(q, y.top, x.top), subtract_product_64(q, y.s, x.s),
                          subtract_product_64(q, y.t, x.t)};
}

INLINE vu32 lehmer_unfinished(lehmer_pair pair) {
    return have_exponent_bits(pair.x.top, pair.y.top, UNFROZEN_BIT, LONG_BIT);
}

/* passes.h defines lehmer_finish. */
#define STAGE(name) lehmer_##name
#define TOGETHER (CHAINS / 4 * 2)
#define MAY_END_EARLY
#include "passes.h"

/* Whether a true division should come first, to judge by one vector of pairs. Estimated quotients
 * close a gap in length by only about four bits a round, and with a frozen top not at all. */
INLINE int needs_division(vu64 x, vu64 y, int bits) {
    enum { GAP = 16, FROZEN_BITS = 33 };
    vu64 even = both_nonzero_64(both_nonzero_64(x >> (bits - GAP), y >> (bits - GAP)), x ^ y);
    vu64 frozen = zero_mask_64(both_nonzero_64(x >> FROZEN_BITS, y >> FROZEN_BITS));
    return !any(even) || any(frozen & (x | y) >> DOUBLE_BITS);
}
