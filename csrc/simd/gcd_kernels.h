/* The element-wise kernels that rest on the gcd: gcd, lcm and reduce_fraction. */

/* Answers a group from the magnitudes of its operands and their gcds, which it may change. Returns
 * how many leading elements have an answer. */
typedef size_t gcd_user(const elementwise_job *job, size_t start, size_t count,
                        const magnitudes_64 *group, vu64 *gcds);

/* The block shares its frame with the vectors of a group or two, for which 3 KB are left. */
typedef struct {
    float_pair pairs[PAIRS_THAT_FIT(5120, sizeof(float_pair))];
} gcd_block;

OUT_OF_LINE void finish_gcds(gcd_block *block, int count, int blind, const elementwise_job *job,
                             size_t next) {
    float_finish(block->pairs, count, blind, job, next);
}

/* Whether every gcd that comes out of floats fits, so that none needs a check. */
INLINE int holds_all_floats(output out) { return (out.type & FG_SIZE) >= 4; }

/* gcd in 32-bit lanes */

INLINE admission admit_gcds_32(const elementwise_job *job, size_t start, size_t count,
                               gcd_block *block, int first) {
    vu32 room[2 * CHAINS], gcds[CHAINS];
    prefetch_operands(job, start);
    const magnitudes_32 group = read_magnitudes_32(room, job, start, count);
    const int bits = prepare_32(group, block->pairs + first, gcds);
    if (bits != ANSWERED)
        return waiting(bits);
    return answered_now(store_magnitudes_32(gcds, job->out[0], start, count));
}

INLINE size_t complete_gcds_32(const elementwise_job *job, size_t start, size_t count,
                               const gcd_block *block, int first) {
    vu32 gcds[CHAINS];
    EACH (k, CHAINS)
        gcds[k] = float_result(block->pairs[first + k]);
    if (holds_all_floats(job->out[0])) {
        store_32(gcds, job->out[0], start, count);
        return count;
    }
    return store_magnitudes_32(gcds, job->out[0], start, count);
}

DEFINE_BLOCK_KERNEL(gcd_in_blocks_32, gcd_block, admit_gcds_32, finish_gcds, complete_gcds_32)

/* gcd in 64-bit lanes */

OUT_OF_LINE admission admit_gcds_64(const elementwise_job *job, size_t start, size_t count,
                                    gcd_block *block, int first) {
    vu64 room[2 * WIDE], gcds[WIDE];
    prefetch_operands(job, start);
    const magnitudes_64 group = read_magnitudes_64(room, job, start, count);
    const int bits = prepare_64(group, block->pairs + first, gcds);
    if (bits != ANSWERED)
        return waiting(bits);
    return answered_now(store_magnitudes_64(gcds, job->out[0], start, count));
}

INLINE size_t complete_gcds_64(const elementwise_job *job, size_t start, size_t count,
                               const gcd_block *block, int first) {
    vu64 gcds[WIDE];
    float_results_as_64(gcds, block->pairs + first);
    if (holds_all_floats(job->out[0])) {
        store_64(gcds, job->out[0], start, count);
        return count;
    }
    return store_magnitudes_64(gcds, job->out[0], start, count);
}

DEFINE_BLOCK_KERNEL(gcd_in_blocks_64, gcd_block, admit_gcds_64, finish_gcds, complete_gcds_64)

static size_t gcd_kernel(const elementwise_job *job) {
    known_factors known;
    if (factor_repeated(job, &known))
        return gcd_by_factors(&known, job->n, known.is_first ? job->b : job->a, job->out[0]);
    return (job->a.type | job->b.type) & 8 ? gcd_in_blocks_64(job, 0) : gcd_in_blocks_32(job, 0);
}

/* What lcm and reduce_fraction share */

/* Puts a group into `pairs`, or has `answer` answer it if its gcds are known already. */
INLINE admission admit_for(gcd_user *answer, const elementwise_job *job, size_t start, size_t count,
                           magnitudes_64 group, float_pair *pairs) {
    vu64 gcds[WIDE];
    int bits = prepare_64(group, pairs, gcds);
    /* The only group of a job would gain nothing by waiting, and would be read twice. */
    if (bits != ANSWERED && job->n <= GROUP) {
        float_finish_together(pairs, blind_steps_of_group(bits));
        float_results_as_64(gcds, pairs);
        bits = ANSWERED;
    }
    return bits == ANSWERED ? answered_now(answer(job, start, count, &group, gcds)) : waiting(bits);
}

/* Has `answer` answer a group from its finished pairs. The block has no room for the operands, so
 * this reads them again. */
INLINE size_t complete_for(gcd_user *answer, const elementwise_job *job, size_t start, size_t count,
                           const float_pair *pairs) {
    vu64 room[2 * WIDE], gcds[WIDE];
    const magnitudes_64 group = read_magnitudes_64(room, job, start, count);
    float_results_as_64(gcds, pairs);
    return answer(job, start, count, &group, gcds);
}

/* Has `answer` answer a group in which one operand is repeated, and has been factored. */
INLINE size_t factored_group(gcd_user *answer, const elementwise_job *job, size_t start,
                             size_t count, const known_factors *known) {
    vu64 room[2 * WIDE], gcds[WIDE];
    prefetch_operands(job, start);
    const magnitudes_64 group = read_magnitudes_64(room, job, start, count);
    gcd_by_factors_64(known, gcds, known->is_first ? group.y : group.x, 8);
    return answer(job, start, count, &group, gcds);
}

OUT_OF_LINE size_t answer_by_factors(gcd_user *answer, const elementwise_job *job,
                                     const known_factors *known) {
    ANSWER_GROUPS(factored_group(answer, job, start, count, known));
}

/* lcm */

/* A gcd_user that stores a / gcd * b. */
OUT_OF_LINE size_t store_lcms(const elementwise_job *job, size_t start, size_t count,
                              const magnitudes_64 *group, vu64 *gcds) {
    const any_vu64 *const a = group->x, *const b = group->y;
    vu64 lcms[WIDE];
    divide_group_evenly(lcms, a, gcds, group->bits);
    if (group->bits <= 32) {
        EACH (k, WIDE)
            lcms[k] = multiply_halves(lcms[k], b[k]);
        return store_magnitudes_64(lcms, job->out[0], start, count);
    }
    vu64 *const wrapped = gcds;
    for (int k = 0; k < WIDE; k++) {
        /* A product that wrapped lost at least 2**64, far more than the doubles are off by. */
        const vf64 product = unsigned_to_double(lcms[k]) * unsigned_to_double(b[k]);
        lcms[k] *= b[k];
        wrapped[k] = (vu64)(product - unsigned_to_double(lcms[k]) > 0x1p63);
    }
    return first_with_64(wrapped, 1, store_magnitudes_64(lcms, job->out[0], start, count));
}

OUT_OF_LINE admission admit_lcms(const elementwise_job *job, size_t start, size_t count,
                                 gcd_block *block, int first) {
    vu64 room[2 * WIDE];
    prefetch_operands(job, start);
    const magnitudes_64 group = read_magnitudes_64(room, job, start, count);
    if (RARELY(every_pair_has_zero_64(group.x, group.y))) { /* as in sparse data */
        vu64 zeros[WIDE];
        /* Each of these is 0. GCC would fill in a plain 0 with a string instruction, which is slow.
         */
        EACH (k, WIDE)
            zeros[k] = group.x[k] & group.y[k];
        store_64(zeros, job->out[0], start, count);
        return answered_now(count);
    }
    return admit_for(store_lcms, job, start, count, group, block->pairs + first);
}

OUT_OF_LINE size_t complete_lcms(const elementwise_job *job, size_t start, size_t count,
                                 const gcd_block *block, int first) {
    return complete_for(store_lcms, job, start, count, block->pairs + first);
}

DEFINE_BLOCK_KERNEL(lcm_in_blocks, gcd_block, admit_lcms, finish_gcds, complete_lcms)

static size_t lcm_kernel(const elementwise_job *job) {
    known_factors known;
    return factor_repeated(job, &known) ? answer_by_factors(store_lcms, job, &known)
                                        : lcm_in_blocks(job, 0);
}

/* Replaces the magnitudes in x by their lcms with those in y. Returns 0 if one overflows. */
OUT_OF_LINE int lcm_64(vu64 *x, const vu64 *y) {
    const elementwise_job job = {.n = GROUP, .out = {{x, 8}}};
    vu64 gcds[WIDE];
    gcd_of_group(x, y, gcds);
    const magnitudes_64 group = as_magnitudes(x, y);
    return store_lcms(&job, 0, GROUP, &group, gcds) == GROUP;
}

/* reduce_fraction */

/* A gcd_user that stores a / b in its lowest terms, with the sign on top. */
OUT_OF_LINE size_t store_fractions(const elementwise_job *job, size_t start, size_t count,
                                   const magnitudes_64 *group, vu64 *gcds) {
    vu64 tops[WIDE], bottoms[WIDE], *const failed = gcds;
    const uint64_t too_large = ~type_max(job->out[0].type);
    const uint64_t is_unsigned = job->out[0].type & FG_SIGNED ? 0 : UINT64_MAX;
    divide_group_evenly(tops, group->x, gcds, group->bits);
    divide_group_evenly(bottoms, group->y, gcds, group->bits);
    EACH (k, WIDE)
        failed[k] = zero_mask_64(bottoms[k]);
    if (group->had_signs) {
        vu64 room[2 * WIDE];
        const any_vu64 *const a = view_64(room, job->a, start, count);
        const any_vu64 *const b = view_64(room + WIDE, job->b, start, count);
        const uint64_t a_signed = job->a.type & FG_SIGNED ? UINT64_MAX : 0;
        const uint64_t b_signed = job->b.type & FG_SIGNED ? UINT64_MAX : 0;
        for (int k = 0; k < WIDE; k++) {
            const vu64 negative =
                sign_mask((a[k] & a_signed) ^ (b[k] & b_signed)) & ~zero_mask_64(tops[k]);
            /* A negative value may be one larger: adding the mask takes that one off. */
            failed[k] |= ((tops[k] + negative) & too_large) | (negative & is_unsigned);
            tops[k] = negate_where(negative, tops[k]);
        }
    } else
        EACH (k, WIDE)
            failed[k] |= tops[k] & too_large;
    store_64(tops, job->out[0], start, count);
    return first_with_64(failed, UINT64_MAX,
                         store_magnitudes_64(bottoms, job->out[1], start, count));
}

OUT_OF_LINE admission admit_fractions(const elementwise_job *job, size_t start, size_t count,
                                      gcd_block *block, int first) {
    vu64 room[2 * WIDE];
    prefetch_operands(job, start);
    return admit_for(store_fractions, job, start, count,
                     read_magnitudes_64(room, job, start, count), block->pairs + first);
}

OUT_OF_LINE size_t complete_fractions(const elementwise_job *job, size_t start, size_t count,
                                      const gcd_block *block, int first) {
    return complete_for(store_fractions, job, start, count, block->pairs + first);
}

DEFINE_BLOCK_KERNEL(fractions_in_blocks, gcd_block, admit_fractions, finish_gcds,
                    complete_fractions)

static size_t reduce_fraction_kernel(const elementwise_job *job) {
    known_factors known;
    return factor_repeated(job, &known) ? answer_by_factors(store_fractions, job, &known)
                                        : fractions_in_blocks(job, 0);
}
