/* The last two stages of a gcd, in doubles and in floats, as passes.h runs them. */

/* The stage in floats, which ends when one of each pair is 0. */
typedef struct {
    vf32 x, y;
} float_pair;

INLINE vf32 float_step(vf32 x, vf32 y) { return euclid_step_32(x, y); }
INLINE vu32 float_unfinished(float_pair pair) { return both_floats_nonzero(pair.x, pair.y); }

/* passes.h defines float_finish, float_finish_together, float_steps and float_copy. */
#define STAGE(name) float_##name
#define TOGETHER CHAINS
#include "passes.h"

/* For two's complement lanes whose magnitudes have at most FLOAT_GCD_BITS bits. */
INLINE float_pair as_float_pair(vu32 x, vu32 y) {
    return (float_pair){signed_to_float(x) * UNIT_32, signed_to_float(y) * UNIT_32};
}

/* Makes the first pass on a group that has just been read into `held`, and stores it in `pairs`.
 * The group is in registers anyway, and these steps fill the time in which the CPU reads and checks
 * the next one. Returns about how many of its `bits` are left. */
INLINE int float_first_pass(float_pair *pairs, float_pair *held, int bits) {
    float_steps(held, STEPS_IN_PASS);
    float_copy(pairs, held);
    return bits_after_pass(bits);
}

/* These two start the stage on a group of magnitudes, and return what float_first_pass does. */
INLINE int float_start(float_pair *pairs, const any_vu32 *x, const any_vu32 *y, int bits) {
    float_pair held[CHAINS];
    EACH (k, CHAINS)
        held[k] = as_float_pair(x[k], y[k]);
    return float_first_pass(pairs, held, bits);
}

INLINE int float_start_from_64(float_pair *pairs, const any_vu64 *x, const any_vu64 *y, int bits) {
    float_pair held[CHAINS];
    EACH (k, CHAINS)
        held[k] = as_float_pair(narrowed(x, k), narrowed(y, k));
    return float_first_pass(pairs, held, bits);
}

/* Returns the gcds of a finished pair. */
INLINE vu32 float_result(float_pair pair) {
    return as_integer_32(float_abs_32(pair.x + pair.y) / UNIT_32);
}

INLINE void float_results_as_64(vu64 *gcds, const float_pair *pairs) {
    EACH (k, CHAINS)
        widen(gcds, k, float_result(pairs[k]));
}

/* The stage in doubles, which ends when each pair has a 0 or fits floats. The exponent field of a
 * scaled integer other than 0 is 968 to 1020, so it has NONZERO_BIT. From 2**FLOAT_GCD_BITS on, it
 * has PAST_FLOATS_BIT too. */
enum { NONZERO_BIT = 6, PAST_FLOATS_BIT = 5 };

typedef struct {
    vf64 x, y;
} double_pair;

INLINE vf64 double_step(vf64 x, vf64 y) { return euclid_step_64(x, y); }
INLINE vu32 double_unfinished(double_pair pair) {
    return have_exponent_bits(pair.x, pair.y, NONZERO_BIT, PAST_FLOATS_BIT);
}

/* passes.h defines double_blind_passes and double_listed_passes. */
#define STAGE(name) double_##name
#define TOGETHER CHAINS
#include "passes.h"

/* Whether any value of a group is too long for floats. */
INLINE int any_past_floats(const double_pair *pairs) {
    vu64 all = {0};
    EACH (k, WIDE)
        all |= (vu64)pairs[k].x | (vu64)pairs[k].y;
    return any(all & exponent_bit(PAST_FLOATS_BIT));
}

/* Two vectors of short scaled doubles as one of 32-bit integers. The low half of the rounder's bits
 * is 0, so it need not be taken off again. */
INLINE vu32 narrow_doubles(vf64 even, vf64 odd) {
    const vf64 rounder = ROUNDER_64 * UNIT_64;
    return interleave((vu64)(even + rounder), (vu64)(odd + rounder));
}
