/* Chooses the instruction set, and forwards the element-wise functions of fastgcd.h to its
 * kernels. */
#include <string.h>

#include "simd/kernels.h"
#include "words/element.h"
#include "words/word.h"

const kernel_set *fg_kernels;

/* Returns one of the kernel sets that this CPU can run, where rank 0 is the best. Returns NULL for
 * a rank past the last. */
static const kernel_set *available(int rank) {
#if defined(__x86_64__)
    /* The answer is cached, since asking the CPU takes microseconds in a virtual machine. */
    static x86_level level;
    if (!level)
        level = fg_x86_level();
    if (level >= X86_AVX512) {
        if (rank == 0)
            return &fg_avx512;
        rank--;
    }
    if (level >= X86_AVX2) {
        if (rank == 0)
            return &fg_avx2;
        rank--;
    }
#elif defined(__aarch64__)
    if (rank == 0)
        return &fg_neon;
    rank--;
#endif
    return rank == 0 ? &fg_portable : NULL;
}

const char *fg_available_isa(int rank) { return available(rank) ? available(rank)->name : NULL; }

int fg_use_isa(const char *name) {
    for (int rank = 0; available(rank); rank++)
        if (strcmp(available(rank)->name, name) == 0) {
            fg_kernels = available(rank);
            return 1;
        }
    return 0;
}

const char *fg_isa(void) { return fg_kernels->name; }

size_t fg_run(elementwise_kernel *kernel, const elementwise_job *job) {
    float_state caller = enter_float_state();
    size_t done = kernel(job);
    leave_float_state(caller);
    return done;
}

size_t fg_gcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
              int out_type) {
    elementwise_job job = {n, {a, a_type}, {b, b_type}, {{out, out_type}}, NULL};
    return fg_run(fg_kernels->gcd, &job);
}

size_t fg_lcm(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
              int out_type) {
    elementwise_job job = {n, {a, a_type}, {b, b_type}, {{out, out_type}}, NULL};
    return fg_run(fg_kernels->lcm, &job);
}

/* Writes a cofactor (the x or y of a * x + b * y = g), negated if `negate` is set. Returns 0 if it
 * does not fit the output's type. */
INLINE int write_cofactor(output out, size_t i, int64_t cofactor, int negate) {
    cofactor = negate ? -cofactor : cofactor;
    write_bits(out.data, out.type, i, (uint64_t)cofactor);
    return (uint64_t)(cofactor ^ cofactor >> 63) <= type_max(out.type);
}

/* Computes extended gcds one pair at a time, without vectors. */
FAST_SHIFTS static size_t exgcd_by_pair(const elementwise_job *job) {
    const input a = job->a, b = job->b;
    for (size_t i = 0; i < job->n; i++) {
        uint64_t u = read_bits(a.data, a.type, i), v = read_bits(b.data, b.type, i);
        int64_t x, y;
        uint64_t g = word_exgcd(magnitude(u, a.type), magnitude(v, b.type), &x, &y);
        if (!write_magnitude(job->out[0].data, job->out[0].type, i, g) ||
            !write_cofactor(job->out[1], i, x, is_negative(u, a.type)) ||
            !write_cofactor(job->out[2], i, y, is_negative(v, b.type)))
            return i;
    }
    return job->n;
}

size_t fg_exgcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *g, int g_type,
                void *x, int x_type, void *y, int y_type) {
    elementwise_job job = {
        n, {a, a_type}, {b, b_type}, {{g, g_type}, {x, x_type}, {y, y_type}}, NULL};
    /* Up to this many pairs are quicker one by one than in a call of the vector kernel. */
    enum { FEW_PAIRS = 4 };
    return n <= FEW_PAIRS ? exgcd_by_pair(&job) : fg_run(fg_kernels->exgcd, &job);
}

size_t fg_reduce_fraction(size_t n, const void *a, int a_type, const void *b, int b_type, void *top,
                          int top_type, void *bottom, int bottom_type) {
    elementwise_job job = {
        n, {a, a_type}, {b, b_type}, {{top, top_type}, {bottom, bottom_type}}, NULL};
    return fg_run(fg_kernels->reduce_fraction, &job);
}
