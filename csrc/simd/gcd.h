/* The gcd of a group. Its magnitudes choose the lanes, not its type: wide values come down in
 * 64-bit integers until they fit doubles, then in doubles until they fit floats, which finish. */

/* Lanes are two's complement, of at most `bits` <= FLOAT_BITS bits. The result replaces a. */
INLINE void gcd_in_floats(vu32 *a, const vu32 *b, int bits) {
    vf32 x[CHAINS], y[CHAINS];
    EACH (k, CHAINS)
        x[k] = scaled_32(a[k]), y[k] = scaled_32(b[k]);
    for (int blind = blind_rounds(bits); blind > 0; blind--)
        euclid_round_32(x, y);
    do
        euclid_round_32(x, y);
    while (unfinished_32(x, y, CHAINS));
    EACH (k, CHAINS)
        a[k] = unscaled_32(float_abs_32(x[k] + y[k]));
}

/* Whether some lane has not finished and still has a value of `bound` or more. For non-zero
 * multiples of `unit`, |x * y| / unit is at least the larger of the two. */
INLINE int any_large(const vf64 *x, const vf64 *y, double unit, double bound) {
    vf64 worst = {0};
    EACH (k, CHAINS) {
        vf64 u = float_abs_64(x[k]), v = float_abs_64(y[k]);
        worst = float_max_64(worst, float_min_64(float_max_64(u, v), u * v * (1 / unit)));
    }
    return any(worst >= bound * unit);
}

/* Moves the result of finished lanes aside, since it may be too large for the next lane type. */
INLINE void park_finished(vu64 *x, vu64 *y, vu64 *parked) {
    EACH (k, WIDE) {
        vu64 finished = zero_mask_64(x[k]) | zero_mask_64(y[k]);
        parked[k] |= (x[k] | y[k]) & finished;
        x[k] &= ~finished, y[k] &= ~finished;
    }
}

/* Takes CHAINS vectors of magnitudes below 2**DOUBLE_BITS to below 2**FLOAT_BITS, or finished. */
OUT_OF_LINE void reduce_in_doubles(vu64 *a, vu64 *b, int bits) {
    vf64 x[CHAINS], y[CHAINS];
    EACH (k, CHAINS)
        x[k] = scaled_64(a[k]), y[k] = scaled_64(b[k]);
    for (int blind = blind_rounds(bits - FLOAT_BITS); blind > 0; blind--)
        euclid_round_64(x, y);
    do
        euclid_round_64(x, y);
    while (any_large(x, y, 0x1p-64, 1 << FLOAT_BITS));
    EACH (k, CHAINS)
        a[k] = unscaled_64(float_abs_64(x[k])), b[k] = unscaled_64(float_abs_64(y[k]));
}

/* Takes CHAINS vectors of magnitudes below 2**63 to below 2**DOUBLE_BITS, or finished. The step is
 * that of float_euclid.h with the remainder in integers: it fits, so wrapping on the way is
 * harmless, and where y is 0 the quotient does not matter. */
OUT_OF_LINE void reduce_in_integers(vu64 *a, vu64 *b, int bits) {
    vu64 x[CHAINS], y[CHAINS];
    vf64 fx[CHAINS], fy[CHAINS];
    EACH (k, CHAINS) {
        x[k] = a[k], y[k] = b[k];
        fx[k] = signed_to_double(x[k]), fy[k] = signed_to_double(y[k]);
    }
#define INTEGER_STEP(x, y, fx, fy)                                                                 \
    EACH (k, CHAINS) {                                                                             \
        x[k] -= round_to_signed(fx[k] * rough_reciprocal_64(fy[k])) * y[k];                        \
        fx[k] = signed_to_double(x[k]);                                                            \
    }
    for (int blind = blind_rounds(bits - DOUBLE_BITS);
         blind-- > 0 || any_large(fx, fy, 1, UINT64_C(1) << DOUBLE_BITS);) {
        INTEGER_STEP(x, y, fx, fy)
        INTEGER_STEP(y, x, fy, fx)
    }
#undef INTEGER_STEP
    EACH (k, CHAINS)
        a[k] = abs_64(x[k]), b[k] = abs_64(y[k]);
}

/* One true division. After two, a lane that has not finished is below 2**63. */
INLINE void exact_step(vu64 *x, vu64 *y) {
    for (int k = 0; k < WIDE; k++) {
        vu64 high = max_64(x[k], y[k]), low = min_64(x[k], y[k]);
        divide(&high, low);
        x[k] = high, y[k] = low;
    }
}

/* Rough quotients work off a gap in length at only four bits a round. */
INLINE int is_uneven(const vu64 *x, const vu64 *y, int bits) {
    enum { GAP = 16 };
    return !any(both_nonzero_64(x[0] >> (bits - GAP), y[0] >> (bits - GAP)));
}

INLINE void finish_in_floats(vu64 *x, const vu64 *y, int bits) {
    vu32 small_x[CHAINS], small_y[CHAINS];
    narrow_group(small_x, x), narrow_group(small_y, y);
    gcd_in_floats(small_x, small_y, bits);
    widen_group(x, small_x);
}

/* For a group with a value past FLOAT_BITS. The result replaces x, and y is lost. */
OUT_OF_LINE void gcd_of_wide(vu64 *x, vu64 *y, int bits) {
    vu64 parked[WIDE];
    EACH (k, WIDE)
        parked[k] = (vu64){0};
    for (int divide_now = bits > DOUBLE_BITS && is_uneven(x, y, bits); bits > FLOAT_BITS;
         divide_now = 0) {
        int goal = bits > DOUBLE_BITS ? DOUBLE_BITS : FLOAT_BITS;
        if (divide_now || bits == 64)
            exact_step(x, y);
        else
            for (int half = 0; half < WIDE; half += CHAINS)
                (goal == DOUBLE_BITS ? reduce_in_integers : reduce_in_doubles)(x + half, y + half,
                                                                               bits);
        if ((bits = longest_64(x, y, WIDE)) > goal) {
            park_finished(x, y, parked);
            bits = longest_64(x, y, WIDE);
        }
    }
    finish_in_floats(x, y, bits);
    EACH (k, WIDE)
        x[k] |= parked[k];
}

/* The result replaces x, and y is lost. */
INLINE void gcd_64(vu64 *x, vu64 *y) {
    if (triage_64(x, y))
        return;
    int bits = longest_64(x, y, WIDE);
    if (bits <= FLOAT_BITS)
        finish_in_floats(x, y, bits);
    else
        gcd_of_wide(x, y, bits);
}

INLINE void gcd_32(vu32 *x, const vu32 *y) {
    if (triage_32(x, y))
        return;
    int bits = longest_32(x, y);
    if (bits <= FLOAT_BITS) {
        gcd_in_floats(x, y, bits);
        return;
    }
    vu64 wide_x[WIDE], wide_y[WIDE];
    widen_group(wide_x, x), widen_group(wide_y, y);
    gcd_of_wide(wide_x, wide_y, bits);
    narrow_group(x, wide_x);
}
