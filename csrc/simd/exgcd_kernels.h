/* The element-wise kernels that rest on the extended gcd: exgcd and modinv. */

/* Answers a group that cannot go into a block, because a value is too long for floats or a result
 * may not fit. */
OUT_OF_LINE size_t exgcd_group(const elementwise_job *job, size_t start, size_t count) {
    vu64 room[2 * WIDE], g[WIDE], s[WIDE], t[WIDE];
    prefetch_operands(job, start);
    const magnitudes_64 group = read_magnitudes_64(room, job, start, count);
    exgcd_64(group, g, s, t);
    if (group.had_signs) {
        copy_signs(s, room, job->a, start, count);
        copy_signs(t, room, job->b, start, count);
    }
    count = store_magnitudes_64(g, job->out[0], start, count);
    count = store_signed(s, job->out[1], start, count);
    return store_signed(t, job->out[2], start, count);
}

/* The block keeps the operands with their signs, because the normal form needs them. */
enum { EXGCD_BLOCK = PAIRS_THAT_FIT(7168, sizeof(extended_pair_32) + 2 * sizeof(vu32)) };

typedef struct {
    extended_pair_32 pairs[EXGCD_BLOCK];
    vf32 a[EXGCD_BLOCK], b[EXGCD_BLOCK];
} exgcd_block;

/* Whether a job is read and written in 64-bit lanes. */
INLINE int is_wide(const elementwise_job *job) {
    return (job->a.type | job->b.type | job->out[0].type) & 8;
}

/* Reads a group as floats. Returns the "or" of its magnitudes, which shows if they are exact. */
INLINE uint64_t load_floats(vf32 *restrict floats, const elementwise_job *job, input in,
                            size_t start, size_t count) {
    vu64 room[WIDE];
    if (!is_wide(job)) {
        const any_vu32 *const lanes = view_32((vu32 *)room, in, start, count);
        vu32 all = {0};
        EACH (k, CHAINS) {
            floats[k] = signed_to_float(lanes[k]);
            all |= lanes[k];
        }
        if (in.type & FG_SIGNED && any(all >> 31)) {
            all = (vu32){0};
            EACH (k, CHAINS)
                all |= abs_32(lanes[k]);
        }
        return or_lanes_32(all);
    }
    const any_vu64 *const lanes = view_64(room, in, start, count);
    vu64 all = or_vectors(lanes);
    EACH (k, CHAINS)
        floats[k] = signed_to_float(narrowed(lanes, k));
    if (in.type & FG_SIGNED && any(all >> 63)) {
        all = (vu64){0};
        EACH (k, WIDE)
            all |= abs_64(lanes[k]);
    }
    return or_lanes(all);
}

/* Stores 32-bit lanes of two's complement, which are in the order that load_floats gave them. */
INLINE void store_narrow(const vu32 *narrow, const elementwise_job *job, output out, size_t start,
                         size_t count) {
    if (!is_wide(job)) {
        store_32(narrow, out, start, count);
        return;
    }
    vu64 wide[WIDE];
    EACH (k, CHAINS)
        widen_signed(wide, k, narrow[k]);
    store_64(wide, out, start, count);
}

/* Puts a group into the block and returns its length in bits, or returns -1 if it is not for
 * floats. */
OUT_OF_LINE int start_exgcds(const elementwise_job *job, size_t start, size_t count,
                             exgcd_block *block, int first) {
    vf32 *const a = block->a + first, *const b = block->b + first;
    const uint64_t all =
        load_floats(a, job, job->a, start, count) | load_floats(b, job, job->b, start, count);
    /* A cofactor is at most 1 or half an operand, so every result fits if the operands do. */
    if (all >> FLOAT_EXGCD_BITS || all > type_max(job->out[0].type) ||
        (job->out[0].type & FG_SIZE) != (job->out[1].type & FG_SIZE) ||
        job->out[1].type != job->out[2].type)
        return -1;
    EACH (k, CHAINS)
        block->pairs[first + k] = extended_start_32(float_abs_32(a[k]), float_abs_32(b[k]));
    return bit_length(all);
}

INLINE admission admit_exgcds(const elementwise_job *job, size_t start, size_t count,
                              exgcd_block *block, int first) {
    const int bits = start_exgcds(job, start, count, block, first);
    return bits < 0 ? answered_now(0) : waiting(bits);
}

OUT_OF_LINE void finish_exgcds(exgcd_block *block, int count, int blind, const elementwise_job *job,
                               size_t next) {
    extended_finish_32(block->pairs, count, blind, job, next);
}

OUT_OF_LINE size_t complete_exgcds(const elementwise_job *job, size_t start, size_t count,
                                   const exgcd_block *block, int first) {
    vu32 g[CHAINS], s[CHAINS], t[CHAINS];
    EACH (k, CHAINS) {
        const vf32 a = block->a[first + k], b = block->b[first + k];
        const bezout_32 found =
            normal_form_32(block->pairs[first + k], float_abs_32(a), float_abs_32(b));
        g[k] = found.g;
        s[k] = times_sign_32(found.s, (vu32)a);
        t[k] = times_sign_32(found.t, (vu32)b);
    }
    store_narrow(g, job, job->out[0], start, count);
    store_narrow(s, job, job->out[1], start, count);
    store_narrow(t, job, job->out[2], start, count);
    return count;
}

DEFINE_BLOCK_KERNEL(exgcd_in_blocks, exgcd_block, admit_exgcds, finish_exgcds, complete_exgcds)

/* One long value rules floats out, so a look at the first spares most long groups a reading. */
INLINE int may_be_short(const elementwise_job *job, size_t start) {
    return read_magnitude(job->a.data, job->a.type, start) >> FLOAT_EXGCD_BITS == 0;
}

/* The blocks stop at a group that is not for floats, and it is answered here. A small stack could
 * not hold a block together with the state of Lehmer's method. */
static size_t exgcd_kernel(const elementwise_job *job) {
    for (size_t start = 0; start < job->n; start += GROUP) {
        if (may_be_short(job, start))
            start = exgcd_in_blocks(job, start);
        if (start == job->n)
            break;
        const size_t count = min_size(GROUP, job->n - start);
        const size_t answered = exgcd_group(job, start, count);
        if (answered < count)
            return start + answered;
    }
    return job->n;
}

INLINE size_t modinv_group(const elementwise_job *job, size_t start, size_t count) {
    vu64 a[WIDE], m[WIDE], a_negative[WIDE], failed[WIDE], x[WIDE], y[WIDE];
    load_signed(a, a_negative, job->a, start, count);
    load_signed(m, failed, job->b, start, count);
    vu64 *const g = a;
    exgcd_64(as_magnitudes(a, m), g, x, y);
    uint64_t fill = job->fill ? *job->fill : 0, unfilled = job->fill ? 0 : UINT64_MAX;
    uint64_t too_large = ~type_max(job->out[0].type);
    for (int k = 0; k < WIDE; k++) {
        vu64 inverse = negate_where(a_negative[k], x[k]), exists = (vu64)(g[k] == 1);
        inverse += m[k] & sign_mask(inverse);
        failed[k] |=
            zero_mask_64(m[k]) | select_64(exists, inverse & too_large, SPLAT(vu64, unfilled));
        x[k] = select_64(exists, inverse, SPLAT(vu64, fill));
    }
    store_64(x, job->out[0], start, count);
    return first_with_64(failed, UINT64_MAX, count);
}

DEFINE_KERNEL(modinv) /* modinv_kernel, from modinv_group */
