/* A group of running gcds, each of which is the gcd of the values that one line has had so far. It
 * is likely to divide the next value too, so a division comes first, and mostly leaves nothing to
 * do. */

/* Most running gcds soon fit floats. From then on they are kept in 32-bit lanes, together with
 * their reciprocals. */
typedef struct {
    vu64 wide[WIDE]; /* out of date while `in_floats` */
    vu32 small[CHAINS];
    vf32 reciprocals[CHAINS]; /* 0 for 0, so that a value is its own remainder */
    int in_floats;
} running_gcds;

/* A quotient of values this long fits a signed 32-bit lane, however it is rounded. */
enum { SHORT_BITS = 30 };
enum { UNCHANGED, CHANGED, TOO_LONG };

INLINE void set_small(running_gcds *g, int k, vu32 v) {
    g->small[k] = v;
    g->reciprocals[k] = only_where_32(~zero_mask_32(v), 1 / signed_to_float(v));
}

INLINE void move_to_floats(running_gcds *g) {
    g->in_floats = !any(or_vectors(g->wide) >> FLOAT_BITS);
    if (g->in_floats)
        EACH (k, CHAINS)
            set_small(g, k, interleave(g->wide[2 * k], g->wide[2 * k + 1]));
}

INLINE void move_from_floats(running_gcds *g) {
    if (g->in_floats)
        widen_group(g->wide, g->small);
    g->in_floats = 0;
}

/* Folds a group of magnitudes into the gcds. `all` is the "or" of their vectors. If this returns
 * TOO_LONG, nothing has changed. */
INLINE int fold_in_floats(running_gcds *g, const vu64 *wide_x, vu64 all) {
    if (any(all >> SHORT_BITS))
        return TOO_LONG;
    vu32 x[CHAINS], bits = {0};
    narrow_group(x, wide_x);
    if (any(all >> FLOAT_BITS)) {
        /* Any quotient keeps the gcd. Three roundings move the product with this one by less than
         * 2**8, so the remainder does not wrap. It almost always fits floats, unless g is 0. */
        EACH (k, CHAINS) {
            vi32 quotient = CONVERT(signed_to_float(x[k]) * g->reciprocals[k], vi32);
            x[k] = abs_32(x[k] - (vu32)quotient * g->small[k]);
            bits |= x[k];
        }
        if (any(bits >> FLOAT_BITS))
            return TOO_LONG;
    }
    vf32 v[CHAINS];
    vu32 remainders = {0};
    /* This is a step of float_euclid.h with a better quotient, so it is exact. */
    EACH (k, CHAINS) {
        const vf32 quotient = nearest_product_32(signed_to_float(x[k]), g->reciprocals[k]);
        v[k] = subtract_product_32(quotient, signed_to_float(g->small[k]), signed_to_float(x[k]));
        remainders |= (vu32)v[k];
    }
    if (!any(remainders << 1))
        return UNCHANGED;
    float_pair pairs[CHAINS];
    EACH (k, CHAINS)
        pairs[k] = (float_pair){scaled_32(g->small[k]), v[k] * UNIT_32};
    float_finish_together(pairs, 2);
    EACH (k, CHAINS)
        set_small(g, k, float_result(pairs[k]));
    return CHANGED;
}

/* 1 / y, but for a rounding error. Negating the bits of a double negates its logarithm, which gives
 * a start within 5.1%, and each of Newton's steps squares the error. */
INLINE vf64 reciprocal(vf64 y) {
    if (!FUSED)
        return 1 / y;
    vf64 r = (vf64)(UINT64_C(0x7fde6238e0000000) - (vu64)y);
    vf64 error = subtract_product_64(r, y, SPLAT(vf64, 1.0));
    EACH (step, 4) {
        r = add_product_64(r, error, r);
        error *= error;
    }
    return r;
}

/* Takes the nearest multiple of y off x, in half the time of `divide` where that can be done.
 *
 * With x < 2**63 and x / y < 2**49, three roundings move the quotient by less than 1/4. So it is
 * right where it is whole, and the remainder is below y in magnitude, which keeps its sign. */
INLINE vu64 long_remainder(vu64 x, vu64 y) {
#ifndef DIVIDE_BY_LANE
    if (!any((x | y | (y - 1 - (x >> 49))) >> 63)) {
        const vf64 quotient = unsigned_to_double(x) / unsigned_to_double(y) + ROUNDER_64;
        return abs_64(x - ((vu64)quotient - (vu64)ROUNDER_64) * y);
    }
#endif
    divide(&x, y);
    return x;
}

/* Sets `rest`, which may be x, to values that have the same gcds with y as x has. They are almost
 * always 0 where y divides x, and they are x where y is 0. Returns 0 if all of them are 0. In
 * doubles this is a step of float_euclid.h with a better quotient, so it is exact. */
OUT_OF_LINE int take_remainders(vu64 *rest, const vu64 *x, const vu64 *y) {
    vu64 all = {0};
    if (any((or_vectors(x) | or_vectors(y)) >> DOUBLE_BITS))
        for (int k = 0; k < WIDE; k++) {
            rest[k] = long_remainder(x[k], y[k]);
            all |= rest[k];
        }
    else
        EACH (k, WIDE) {
            const vf64 top = scaled_64(x[k]), bottom = scaled_64(y[k]);
            vf64 quotient = nearest_product_64(top, reciprocal(bottom));
            quotient = only_where_64((vu64)(bottom != 0), quotient);
            rest[k] = unscaled_64(float_abs_64(subtract_product_64(quotient, bottom, top)));
            all |= rest[k];
        }
    return any(all);
}

OUT_OF_LINE int fold_in_words(vu64 *restrict g, vu64 *restrict x) {
    if (settle_zeros_64(g, x, g))
        return CHANGED;
    if (!take_remainders(x, x, g))
        return UNCHANGED;
    gcd_of_group(g, x, g);
    return CHANGED;
}

/* Folds a group into the gcds, and may change it. `type` says whether its lanes are signed. Returns
 * UNCHANGED only if no gcd has changed. */
OUT_OF_LINE int fold_into_gcds(running_gcds *g, vu64 *x, int type) {
    vu64 all = or_vectors(x);
    if (!any(all))
        return UNCHANGED;
    if (type & FG_SIGNED && any(all >> 63)) {
        take_magnitudes(x, type);
        all = or_vectors(x);
    }
    if (!g->in_floats && !any(all >> SHORT_BITS))
        move_to_floats(g);
    const int outcome = g->in_floats ? fold_in_floats(g, x, all) : TOO_LONG;
    if (outcome != TOO_LONG)
        return outcome;
    move_from_floats(g);
    return fold_in_words(g->wide, x);
}

INLINE size_t running_gcd_group(const elementwise_job *job, size_t start, size_t count) {
    running_gcds g;
    vu64 x[WIDE];
    g.in_floats = 0;
    load_magnitudes_64(g.wide, job->a, start, count);
    load_64(x, job->b, start, count);
    fold_into_gcds(&g, x, job->b.type);
    move_from_floats(&g);
    return store_magnitudes_64(g.wide, job->out[0], start, count);
}

DEFINE_KERNEL(running_gcd) /* running_gcd_kernel, from running_gcd_group */
