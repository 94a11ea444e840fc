/* Euclid's algorithm on integers held in floats (N = 32) or doubles (N = 64); included for each.
 *
 * A step is x -= q * y, with q = round(x * r) and r within 5.1% of 1 / y. Let P be the width of
 * the mantissa, 23 or 52, and let |x|, |y| < 2**(P - 1).
 *
 * Exact: |r| <= 1, so adding and subtracting ROUNDER makes q an integer, and any integer q keeps
 * the gcd. |q * y| < 2**(P + 1), so neither the product nor the difference rounds, fused or not.
 * Ends: afterwards |x| <= 0.051 |x| + |y| / 2 <= 0.551 max(|x|, |y|). Steps alternate between x
 * and y, so the maximum shrinks that much every round until one of them is 0.
 * Zero: values are scaled by UNIT, to below 1. Then y = 0 gives an r and a q that are huge but
 * finite, and x stays as it is, with no test.
 */
#define PASTE_(a, b) a##b
#define PASTE(a, b) PASTE_(a, b)
#define SIZED(name) PASTE(name##_, N)
#define vf PASTE(vf, N)
#define vu PASTE(vu, N)
#define ROUNDER SPLAT(vf, ROUNDING_CONSTANT)

/* Two's complement lanes of magnitude below 2**(P - 1), to and from multiples of `unit`. */
INLINE vf SIZED(to_float)(vu v, vf unit) { return (vf)(v + (vu)(ROUNDER * unit)) - ROUNDER * unit; }
INLINE vu SIZED(to_integer)(vf v, vf unit) {
    return (vu)(v + ROUNDER * unit) - (vu)(ROUNDER * unit);
}
INLINE vf SIZED(scaled)(vu v) { return SIZED(to_float)(v, SPLAT(vf, UNIT)); }
INLINE vu SIZED(unscaled)(vf v) { return SIZED(to_integer)(v, SPLAT(vf, UNIT)); }

INLINE vf SIZED(float_abs)(vf v) { return (vf)((vu)v & ~(vu)SPLAT(vf, -0.0f)); }
INLINE vf SIZED(only_where)(vu mask, vf v) { return (vf)((vu)v & mask); }
INLINE vf SIZED(nearest)(vf v) { return (v + ROUNDER) - ROUNDER; }

/* Negating the bits of a float negates its logarithm, roughly, and keeps its sign. This takes one
 * micro-op where the hardware's estimate takes three, and more again to keep 0 from giving NaN. */
INLINE vf SIZED(rough_reciprocal)(vf y) { return (vf)(RECIPROCAL_BITS - (vu)y); }

INLINE vf SIZED(rough_quotient)(vf x, vf y) {
    return SIZED(add_product)(x, SIZED(rough_reciprocal)(y), ROUNDER) - ROUNDER;
}

INLINE void SIZED(euclid_round)(vf *x, vf *y) {
    EACH (k, CHAINS)
        x[k] = SIZED(subtract_product)(SIZED(rough_quotient)(x[k], y[k]), y[k], x[k]);
    EACH (k, CHAINS)
        y[k] = SIZED(subtract_product)(SIZED(rough_quotient)(y[k], x[k]), x[k], y[k]);
}

INLINE int SIZED(unfinished)(const vf *x, const vf *y, int vectors) {
    vu products = {0};
    EACH (k, vectors)
        products |= (vu)(x[k] * y[k]);
    return any(products << 1);
}

/* Replaces a by the gcd and gives the cofactors in normal form, for CHAINS / 2 vectors below
 * 2**(P - 2).
 *
 * The loop keeps x = sx * a and y = sy * a modulo b, so sx * y - sy * x = +-b. Of the two products
 * there, a step scales one by |new x / old x|, and the other is within b of it. The factor is at
 * most 0.551 if x was the larger; otherwise it is at most 1.11, and the next step is on the larger.
 * So the products stay below 6b, q times a cofactor below 8b, and all of them are exact.
 */
OUT_OF_LINE void SIZED(float_exgcd)(vu *a, const vu *b, vu *s_out, vu *t_out, int bits) {
    enum { HALF = CHAINS / 2 };
    const vf one = SPLAT(vf, 1.0f);
    vf x[HALF], y[HALF], sx[HALF], sy[HALF];
    EACH (k, HALF) {
        x[k] = SIZED(scaled)(a[k]), y[k] = SIZED(scaled)(b[k]);
        sx[k] = one, sy[k] = (vf){0};
    }
#define COFACTOR_STEP(x, y, sx, sy)                                                                \
    EACH (k, HALF) {                                                                               \
        vf q = SIZED(only_where)((vu)(y[k] != 0), SIZED(rough_quotient)(x[k], y[k]));              \
        x[k] = SIZED(subtract_product)(q, y[k], x[k]);                                             \
        sx[k] = SIZED(subtract_product)(q, sy[k], sx[k]);                                          \
    }
    for (int blind = blind_rounds(bits); blind-- > 0 || SIZED(unfinished)(x, y, HALF);) {
        COFACTOR_STEP(x, y, sx, sy)
        COFACTOR_STEP(y, x, sy, sx)
    }
#undef COFACTOR_STEP
    EACH (k, HALF) {
        vf fa = SIZED(to_float)(a[k], one), fb = SIZED(to_float)(b[k], one);
        vu in_x = (vu)(y[k] == 0), has_b = (vu)(fb != 0);
        vf g = (x[k] + y[k]) * (1 / UNIT);
        vu sign = (vu)(g < 0) & (vu)SPLAT(vf, -0.0f);
        vf s = (vf)(SIZED(select)(in_x, (vu)sx[k], (vu)sy[k]) ^ sign);
        g = SIZED(float_abs)(g);
        /* The cofactor of the 0 is b / g. The normal form has s in (-period / 2, period / 2].
         * |s| < 6 periods, so a rough quotient misses that range by less than one period. */
        vf period = SIZED(float_abs)((vf)SIZED(select)(in_x, (vu)sy[k], (vu)sx[k]));
        s = SIZED(subtract_product)(SIZED(rough_quotient)(s, period), period, s);
        s -= SIZED(only_where)((vu)(s + s > period), period);
        s += SIZED(only_where)((vu)(s + s <= -period), period);
        /* |t| <= 2**(P - 3), so three roundings move it by less than 1 / 2. */
        vf t = SIZED(only_where)(has_b, SIZED(subtract_product)(fa, s, g) / fb);
        a[k] = SIZED(to_integer)(g, one);
        s_out[k] = SIZED(to_integer)(s, one) & (vu)(fa != 0);
        t_out[k] = SIZED(to_integer)(t, one);
    }
}

#undef vf
#undef vu
#undef N
#undef UNIT
#undef ROUNDING_CONSTANT
#undef RECIPROCAL_BITS
