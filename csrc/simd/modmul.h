/* Products and powers in doubles, for moduli below 2**MODULUS_BITS, odd or even. This needs a fused
 * multiply-add. A group that these functions decline is left unwritten, for modmul.c. */

enum { MODULUS_BITS = 50 };

typedef struct {
    vf64 m[WIDE], reciprocal[WIDE];
} moduli;

/* Returns a residue of x * y with a magnitude below m, for integers with |x * y| <= m * 2**50.
 *
 * Two roundings move the quotient by about 1 / 4 at most, so x * y - q * m is within 0.76 m. The
 * fused operations find the rounding error of the product, which is at most m / 8, and the rest
 * exactly. */
INLINE vf64 product_modulo(vf64 x, vf64 y, const moduli *all, int k) {
    vf64 rounded = x * y, q = add_product_64(rounded, all->reciprocal[k], ROUNDER_64) - ROUNDER_64;
    return subtract_product_64(q, all->m[k], rounded) - subtract_product_64(x, y, rounded);
}

/* Loads a group of moduli, and pads it with 1. Returns 0 if one is out of range. */
INLINE int load_moduli(vu64 *m, moduli *all, input in, size_t start, size_t count) {
    vu64 beyond = {0};
    load_64(m, in, start, count);
    for (size_t i = count; i < GROUP; i++)
        ((any_u64 *)m)[i] = 1;
    EACH (k, WIDE)
        beyond |= m[k] | (m[k] - 1);
    if (any(beyond >> MODULUS_BITS))
        return 0;
    EACH (k, WIDE)
        all->m[k] = as_double(m[k]), all->reciprocal[k] = 1 / all->m[k];
    return 1;
}

OUT_OF_LINE void reduce_wide(vu64 *v, const vu64 *m, uint64_t is_signed) {
    for (int k = 0; k < WIDE; k++) {
        vu64 negative = sign_mask(v[k]) & is_signed, rest = negate_where(negative, v[k]);
        divide(&rest, m[k]);
        v[k] = negate_where(negative, rest);
    }
}

/* Loads two's complement lanes that have the residues of the group, and magnitudes below
 * 2**MODULUS_BITS. */
INLINE void load_residues(vu64 *v, const vu64 *m, input in, size_t start, size_t count) {
    uint64_t is_signed = in.type & FG_SIGNED ? UINT64_MAX : 0;
    uint64_t offset = is_signed & UINT64_C(1) << (MODULUS_BITS - 1);
    vu64 all = {0};
    load_64(v, in, start, count);
    EACH (k, WIDE)
        all |= v[k] + offset;
    if (RARELY(any(all >> MODULUS_BITS)))
        reduce_wide(v, m, is_signed);
}

INLINE int store_residues(const vf64 *rests, const moduli *all, output out, size_t start,
                          size_t count) {
    vu64 v[WIDE];
    EACH (k, WIDE) {
        vf64 rest = rests[k] + only_where_64((vu64)(rests[k] < 0), all->m[k]);
        v[k] = to_integer_64(rest, SPLAT(vf64, 1.0));
    }
    if (first_with_64(v, ~type_max(out.type), count) < count)
        return 0;
    store_64(v, out, start, count);
    return 1;
}

INLINE int modmul_group(const modular_job *job, const vu64 *m, const moduli *all, size_t start,
                        size_t count) {
    vu64 a[WIDE], b[WIDE];
    vf64 rests[WIDE];
    load_residues(a, m, job->a, start, count);
    load_residues(b, m, job->b, start, count);
    EACH (k, WIDE) {
        vf64 reduced = product_modulo(as_double(a[k]), SPLAT(vf64, 1.0), all, k);
        rests[k] = product_modulo(reduced, as_double(b[k]), all, k);
    }
    return store_residues(rests, all, job->out, start, count);
}

/* Where an exponent is negative, negates it and inverts its base, a two's complement lane. Returns
 * 0 if one has no inverse. Residues and moduli are short enough for the loop in floats. */
OUT_OF_LINE int invert_where_negative(vu64 *e, vu64 *a, const vu64 *m, size_t count) {
    vu64 g[WIDE], x[WIDE], y[WIDE];
    EACH (k, WIDE)
        g[k] = abs_64(a[k]);
    exgcd_of_short(g, m, longest_64(g, m, WIDE), g, x, y);
    for (int k = 0; k < WIDE; k++) {
        vu64 negative = sign_mask(e[k]);
        e[k] = negate_where(negative, e[k]);
        a[k] = select_64(negative, negate_where(sign_mask(a[k]), x[k]), a[k]);
        g[k] = (g[k] ^ 1) & negative;
    }
    return first_with_64(g, UINT64_MAX, count) == count;
}

OUT_OF_LINE int store_powers(const vu64 *a, const vu64 *e, const moduli *all, output out,
                             size_t start, size_t count) {
    const vf64 one = SPLAT(vf64, 1.0);
    vu64 ones = {0};
    vf64 powers[WIDE], rests[WIDE];
    EACH (k, WIDE) {
        powers[k] = product_modulo(as_double(a[k]), one, all, k);
        rests[k] = only_where_64((vu64)(all->m[k] != 1), one);
        ones |= e[k];
    }
    for (uint64_t left = or_lanes(ones), bit = 1; left; left >>= 1, bit <<= 1) {
        if (left & 1)
            EACH (k, WIDE) {
                vf64 product = product_modulo(rests[k], powers[k], all, k);
                rests[k] = (vf64)select_64(zero_mask_64(e[k] & bit), (vu64)rests[k], (vu64)product);
            }
        if (left > 1)
            EACH (k, WIDE)
                powers[k] = product_modulo(powers[k], powers[k], all, k);
    }
    return store_residues(rests, all, out, start, count);
}

INLINE int modpow_group(const modular_job *job, const vu64 *m, const moduli *all, size_t start,
                        size_t count) {
    vu64 a[WIDE], e[WIDE];
    load_residues(a, m, job->a, start, count);
    load_64(e, job->b, start, count);
    int has_negative = (job->b.type & FG_SIGNED) && longest_64(e, e, WIDE) == 64;
    if (has_negative && !invert_where_negative(e, a, m, count))
        return 0;
    return store_powers(a, e, all, job->out, start, count);
}

#define DEFINE_MODULAR_KERNEL(name)                                                                \
    static size_t name##_kernel(const modular_job *job, size_t start) {                            \
        vu64 m[WIDE];                                                                              \
        moduli all;                                                                                \
        for (int loaded = 0; FUSED && job->n - start >= MODULAR_VECTOR_RUN;                        \
             loaded = job->m.type & FG_REPEAT) {                                                   \
            size_t count = min_size(GROUP, job->n - start);                                        \
            if (!(loaded || load_moduli(m, &all, job->m, start, count)) ||                         \
                !name##_group(job, m, &all, start, count))                                         \
                break;                                                                             \
            start += count;                                                                        \
        }                                                                                          \
        return start;                                                                              \
    }

DEFINE_MODULAR_KERNEL(modmul) /* modmul_kernel, from modmul_group */
DEFINE_MODULAR_KERNEL(modpow) /* modpow_kernel, from modpow_group */
