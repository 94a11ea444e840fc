/* Computes modular inverses, and solves systems of congruences, on arrays.
 *
 * Values with one odd modulus are inverted in batches. A pass forward multiplies them together, the
 * product is inverted once, and a pass backward recovers the inverse of each value. */
#include "simd/kernels.h"
#include "words/element.h"
#include "words/montgomery.h"

enum {
    /* How many elements share one inversion. They and their products fit a small stack frame. */
    BATCH = 448,
    STRANDS = 4 /* running products kept side by side, to hide the multiplier's latency */
};

/* Replaces STRANDS values by their inverses, or returns 0 if one has none. Each Montgomery product
 * brings in a factor of 2**-64. Those of the forward pass cancel those of the backward pass, so no
 * value has to be converted to Montgomery form. */
INLINE int invert_strands(montgomery field, uint64_t *values) {
    uint64_t before[STRANDS], running = 1;
    for (size_t s = 0; s < STRANDS; s++) {
        before[s] = running;
        running = montgomery_product(field, running, values[s]);
    }
    if (!word_modinv(running, 0, field.m, &running))
        return 0;
    for (size_t s = STRANDS; s > 0; s--) {
        uint64_t value = values[s - 1];
        values[s - 1] = montgomery_product(field, running, before[s - 1]);
        running = montgomery_product(field, running, value);
    }
    return 1;
}

/* Does the same for n values, where n is a multiple of STRANDS. */
static int invert_together(montgomery field, size_t n, uint64_t *values) {
    uint64_t before[BATCH], running[STRANDS];
    for (size_t s = 0; s < STRANDS; s++)
        running[s] = 1;
    for (size_t i = 0; i < n; i += STRANDS)
        for (size_t s = 0; s < STRANDS; s++) {
            before[i + s] = running[s];
            running[s] = montgomery_product(field, running[s], values[i + s]);
        }
    if (!invert_strands(field, running))
        return 0;
    for (size_t i = n; i > 0; i -= STRANDS)
        for (size_t s = 0; s < STRANDS; s++) {
            size_t at = i - STRANDS + s;
            uint64_t value = values[at];
            values[at] = montgomery_product(field, running[s], before[at]);
            running[s] = montgomery_product(field, running[s], value);
        }
    return 1;
}

/* Inverts the elements of a job as one batch. Returns 0, and writes nothing, if an element has no
 * inverse, so that the caller has to take them one by one. Zeros are common, so they are handled
 * here if there is a `fill` value for them.
 *
 * It is never inlined, so that its arrays are off the stack while the vector kernel runs. */
OUT_OF_LINE int invert_batch(montgomery field, const elementwise_job *job) {
    uint64_t values[BATCH], unusual = 0;
    size_t n = job->n, padded = (n + STRANDS - 1) / STRANDS * STRANDS;
    int type = job->a.type;
#define READ(T)                                                                                    \
    for (size_t i = 0; i < n; i++) {                                                               \
        uint64_t bits = (uint64_t)((const T *)job->a.data)[i];                                     \
        PREFETCH((uintptr_t)job->a.data + (i + BATCH) * sizeof(T));                                \
        values[i] = magnitude(bits, type) + (bits == 0);                                           \
        unusual |= (bits == 0) | is_negative(bits, type);                                          \
    }
    FOR_TYPE(type, READ)
#undef READ
    for (size_t i = n; i < padded; i++)
        values[i] = 1;
    if (!invert_together(field, padded, values))
        return 0;
    for (size_t i = 0; unusual && i < n; i++) {
        uint64_t bits = read_bits(job->a.data, type, i);
        if (bits == 0 && !job->fill)
            return 0;
        values[i] = bits == 0                 ? *job->fill
                    : is_negative(bits, type) ? field.m - values[i]
                                              : values[i];
    }
#define WRITE(T)                                                                                   \
    for (size_t i = 0; i < n; i++)                                                                 \
    ((T *)job->out[0].data)[i] = (T)values[i]
    FOR_TYPE(job->out[0].type & FG_SIZE, WRITE)
#undef WRITE
    return 1;
}

size_t fg_modinv(const uint64_t *fill, size_t n, const void *a, int a_type, const void *m,
                 int m_type, void *out, int out_type) {
    elementwise_job job = {n, {a, a_type}, {m, m_type}, {{out, out_type}}, fill};
    uint64_t modulus = m_type & ~a_type & FG_REPEAT ? read_bits(m, m_type, 0) : 0;
    /* Montgomery multiplication needs an odd modulus. The vector exgcd takes all the others. */
    if (modulus % 2 == 0 || modulus == 1 || is_negative(modulus, m_type) ||
        modulus - 1 > type_max(out_type))
        return fg_run(fg_kernels->modinv, &job);
    montgomery field = montgomery_for(modulus);
    for (size_t start = 0; start < n; start += BATCH) {
        job.n = min_size(BATCH, n - start);
        job.a.data = element_address(a, a_type, start);
        job.out[0].data = element_address(out, out_type, start);
        size_t answered = invert_batch(field, &job) ? job.n : fg_run(fg_kernels->modinv, &job);
        if (answered < job.n)
            return start + answered;
    }
    return n;
}

INLINE uint64_t read_residue(const fg_congruence *row, size_t i) {
    uint64_t bits = read_bits(row->residues, row->type, i);
    uint64_t rest = magnitude(bits, row->type) % row->modulus;
    return rest && is_negative(bits, row->type) ? row->modulus - rest : rest;
}

void fg_crt(const fg_congruence *rows, size_t k, uint64_t lcm, size_t n, uint64_t *out) {
    enum { SCALAR_RUN = 256 }; /* systems solved here before the vector kernel gets another try */
    float_state caller = enter_float_state();
    for (size_t i = 0;;) {
        i = fg_kernels->crt(rows, k, lcm, i, n, out);
        if (i >= n)
            break;
        for (size_t stop = min_size(n, i + SCALAR_RUN); i < stop; i++) {
            out[i] = 0;
            for (size_t row = 0; row < k; row++)
                out[i] =
                    (uint64_t)(((uint128)rows[row].weight * read_residue(&rows[row], i) + out[i]) %
                               lcm);
        }
    }
    leave_float_state(caller);
}
