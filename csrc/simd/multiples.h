/* The vector code of reduce.c and segments.c, for values that are mostly multiples of one gcd. */

/* The vector form of `distance`. */
INLINE vu64 distances(vu64 x, vu64 origins, int type) {
    uint64_t bias = type & FG_SIGNED ? UINT64_C(1) << 63 : 0;
    return negate_where((vu64)((x ^ bias) < (origins ^ bias)), x - origins);
}

INLINE void load_distances(vu64 *x, uint64_t origin, input in, size_t start) {
    if (origin == 0) {
        load_magnitudes_64(x, in, start, GROUP);
        return;
    }
    load_64(x, in, start, GROUP);
    EACH (k, WIDE)
        x[k] = distances(x[k], SPLAT(vu64, origin), in.type);
}

/* Whether x * factor, modulo 2**64, is at most `bound` in every lane of a group. */
INLINE int products_within(const vu64 *x, uint64_t factor, uint64_t bound) {
#if VECTOR_BYTES == 16
    /* With only two lanes, scalar products beat one that is built from halves. */
    EACH (k, WIDE)
        if (x[k][0] * factor > bound || x[k][1] * factor > bound)
            return 0;
    return 1;
#else
    vu64 beyond = {0}; /* This counts, since Clang turns an "or" into a slow chain of maxima. */
    EACH (k, WIDE)
        beyond -= (vu64)(x[k] * factor > bound);
    return !any(beyond);
#endif
}

static size_t skip_multiples(const divisor *d, uint64_t origin, input in, size_t start, size_t n) {
    for (; start < n && n >= GROUP; start += GROUP) {
        vu64 x[WIDE];
        /* The last group overlaps the one before it. */
        load_distances(x, origin, in, min_size(start, n - GROUP));
        if (any(or_vectors(x) & d->low_bits) || !products_within(x, d->inverse, d->bound))
            break;
    }
    return min_size(start, n);
}

INLINE size_t divide_evenly_group(const elementwise_job *job, size_t start, size_t count) {
    vu64 x[WIDE], negative[WIDE], g[WIDE];
    load_signed(x, negative, job->a, start, count);
    load_64(g, job->b, start, count);
    divide_group_evenly(x, x, g, longest_64(x, g, WIDE));
    EACH (k, WIDE)
        x[k] = negate_where(negative[k], x[k]);
    store_64(x, job->out[0], start, count);
    return count;
}

DEFINE_KERNEL(divide_evenly) /* divide_evenly_kernel, from divide_evenly_group */
