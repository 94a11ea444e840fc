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
INLINE void park_finished(vu64 *x, vu64 *y, vu64 *parked, int vectors) {
    EACH (k, vectors) {
        vu64 finished = (vu64)(x[k] == 0) | (vu64)(y[k] == 0);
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

/* One true division settles equal, zero and very uneven operands, which rough quotients would
 * work off four bits a round. Afterwards y < x and y < 2**63, or y is 0. */
INLINE void exact_step(vu64 *x, vu64 *y) {
    EACH (k, WIDE) {
        vu64 high = max_64(x[k], y[k]), low = min_64(x[k], y[k]);
        divide(&high, low);
        vu64 was_zero = (vu64)(low == 0);
        x[k] = low | (high & was_zero), y[k] = high & ~was_zero;
    }
}

/* The result replaces x, and y is lost. */
OUT_OF_LINE void gcd_64(vu64 *x, vu64 *y) {
    vu32 small_x[CHAINS], small_y[CHAINS];
    int bits = longest_64(x, y, WIDE);
    if (bits <= FLOAT_BITS) {
        narrow_group(small_x, x), narrow_group(small_y, y);
        gcd_in_floats(small_x, small_y, bits);
        widen_group(x, small_x);
        return;
    }
    vu64 parked[WIDE];
    EACH (k, WIDE)
        parked[k] = (vu64){0};
    while (bits > FLOAT_BITS) {
        if (bits == 64)
            exact_step(x, y);
        else
            for (int half = 0; half < WIDE; half += CHAINS)
                (bits > DOUBLE_BITS ? reduce_in_integers : reduce_in_doubles)(x + half, y + half,
                                                                              bits);
        int left = longest_64(x, y, WIDE);
        if (left > (bits == 64 ? 0 : bits > DOUBLE_BITS ? DOUBLE_BITS : FLOAT_BITS)) {
            park_finished(x, y, parked, WIDE);
            left = longest_64(x, y, WIDE);
        }
        bits = left;
    }
    narrow_group(small_x, x), narrow_group(small_y, y);
    gcd_in_floats(small_x, small_y, bits);
    widen_group(x, small_x);
    EACH (k, WIDE)
        x[k] |= parked[k];
}

INLINE void gcd_32(vu32 *x, const vu32 *y) {
    int bits = longest_32(x, y);
    if (bits <= FLOAT_BITS) {
        gcd_in_floats(x, y, bits);
        return;
    }
    vu64 wide_x[WIDE], wide_y[WIDE];
    widen_group(wide_x, x), widen_group(wide_y, y);
    gcd_64(wide_x, wide_y);
    narrow_group(x, wide_x);
}
