/* Declares the kernels that each instruction set provides, and how the rest of the C code calls
 * them. A vector kernel works on a fixed number of elements at once, which is called a group. */
#ifndef FG_KERNELS_H
#define FG_KERNELS_H

#include "fastgcd.h"

typedef struct {
    const void *data;
    int type;
} input;

typedef struct {
    void *data;
    int type;
} output;

typedef struct {
    size_t n;
    input a, b;
    output out[3];
    const uint64_t *fill;
} elementwise_job;

typedef size_t elementwise_kernel(const elementwise_job *job);

typedef struct {
    size_t n;
    input a, b, m; /* b is a factor or an exponent */
    output out;
} modular_job;

/* Answers whole groups from `start` on, and returns the index at which it stopped. It stops at a
 * group that it cannot answer, or when fewer than MODULAR_VECTOR_RUN elements are left, since a
 * group would then be mostly padding. */
typedef size_t modular_kernel(const modular_job *job, size_t start);
enum { MODULAR_VECTOR_RUN = 16 };

typedef struct {
    const char *name;
    size_t group; /* the number of elements in a group; fewer take just as long */
    elementwise_kernel *gcd, *lcm, *exgcd, *modinv, *reduce_fraction;
    modular_kernel *modmul, *modpow;
    /* Solves the systems of fg_crt from `start` on, for as long as their residues are small enough
     * for it. Returns the index at which it stopped. */
    size_t (*crt)(const fg_congruence *rows, size_t k, uint64_t lcm, size_t start, size_t n,
                  uint64_t *out);
    const struct axis_kernels *axes;
    const struct table_kernels *tables;
} kernel_set;

extern const kernel_set fg_avx512, fg_avx2, fg_neon, fg_portable;
extern const kernel_set *fg_kernels;

/* Runs a kernel in the floating-point state that it needs, and then restores the caller's state. */
size_t fg_run(elementwise_kernel *kernel, const elementwise_job *job);

#endif
