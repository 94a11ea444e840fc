/* Declares the C interface for element-wise work. build_ffi.py passes every fastgcd*.h to cffi,
 * with the preprocessor lines removed.
 *
 * Arrays are contiguous and in native byte order, and may have any alignment. Each comes with a
 * type code, which is its item size in bytes plus the flags below. A kernel returns the index of
 * the first element that it could not answer, or n if it answered all. The output from that index
 * on is unspecified.
 *
 * A file name at the start of a comment says where the functions below it are defined. */
#ifndef FASTGCD_H
#define FASTGCD_H

#include <stddef.h>
#include <stdint.h>

enum {
    FG_SIZE = 15, /* the mask for the item size */
    FG_SIGNED = 16,
    FG_REPEAT = 32 /* inputs only: one element stands for all n */
};

/* Points to the sections of a table file, which docs/table-format.md describes. The file may be
 * damaged, so no content of theirs may cause a crash or a hang. */
typedef struct {
    uint32_t limit;
    uint32_t root; /* floor(sqrt(limit)) */
    const uint16_t *triangle;
    const uint32_t *factors;
} fg_table;

/* dispatch.c. These list, choose and report the instruction set ("isa"). fg_use_isa must succeed
 * once before any kernel runs. */
const char *fg_available_isa(int rank); /* best first, then NULL */
int fg_use_isa(const char *name);       /* 0 if this CPU lacks it */
const char *fg_isa(void);

/* dispatch.c. These run the element-wise vector kernels. `out` may be the same array as an input,
 * but must not overlap one in any other way. */
size_t fg_gcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
              int out_type);
size_t fg_lcm(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
              int out_type);
size_t fg_exgcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *g, int g_type,
                void *x, int x_type, void *y, int y_type);
size_t fg_reduce_fraction(size_t n, const void *a, int a_type, const void *b, int b_type, void *top,
                          int top_type, void *bottom, int bottom_type);

/* modular.c. Computes the inverse of each a modulo m. An element with no inverse fails if `fill` is
 * NULL, and otherwise gets *fill, which holds the low 64 bits of a value that fits out_type. */
size_t fg_modinv(const uint64_t *fill, size_t n, const void *a, int a_type, const void *m,
                 int m_type, void *out, int out_type);

typedef struct {
    const void *residues;
    int type;
    uint64_t modulus;
    uint64_t weight; /* below the lcm; a solution is the sum of weight * residue */
} fg_congruence;
/* Solves n systems of k congruences by the Chinese remainder theorem, where system i has element i
 * of each row's residues. The result of a system that has no solution means nothing. */
void fg_crt(const fg_congruence *rows, size_t k, uint64_t lcm, size_t n, uint64_t *out);

/* modmul.c. These compute a * b % m and pow(a, e, m), as Python does on ints. An element has no
 * answer if m < 1, if the result does not fit, or if e < 0 and a has no inverse. `out` may be the
 * same array as an input. */
size_t fg_modmul(size_t n, const void *a, int a_type, const void *b, int b_type, const void *m,
                 int m_type, void *out, int out_type);
size_t fg_modpow(size_t n, const void *a, int a_type, const void *e, int e_type, const void *m,
                 int m_type, void *out, int out_type);

/* The fg_word functions compute a single result from unsigned 64-bit values, for code compiled by
 * Numba. Numba's cache refers to them by name, so they keep their names and meanings in every
 * release. A modulus must be at least 1. fg_word_exgcd gives signed x and y. */
uint64_t fg_word_gcd(uint64_t a, uint64_t b);
uint64_t fg_word_exgcd(uint64_t a, uint64_t b, int64_t *x_and_y);
uint64_t fg_word_table_gcd(const fg_table *table, uint64_t a, uint64_t b);
uint64_t fg_word_binary_gcd(uint64_t a, uint64_t b);
uint64_t fg_word_modinv(uint64_t a, uint64_t m); /* m if there is no inverse */
uint64_t fg_word_modmul(uint64_t a, uint64_t b, uint64_t m);
uint64_t fg_word_modpow(uint64_t a, uint64_t e, uint64_t m);

/* word.c. Computes the gcd of each pair by the binary algorithm, without a vector kernel. */
size_t fg_binary_gcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
                     int out_type);

#endif
