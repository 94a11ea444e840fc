/* The C interface. build_ffi.py hands this file to cffi without its preprocessor lines.
 *
 * Arrays are contiguous, in native byte order, at any alignment. Each comes with a type: its item
 * size in bytes, plus the flags below. A kernel returns the index of the first element that it
 * could not answer, or n. Output from that index on is unspecified.
 */
#ifndef FASTGCD_H
#define FASTGCD_H

#include <stddef.h>
#include <stdint.h>

enum {
    FG_SIZE = 15,
    FG_SIGNED = 16,
    FG_REPEAT = 32 /* inputs only: one element stands for all n */
};

/* The sections of a table file: see docs/table-format.md. Their content is never trusted. */
typedef struct {
    uint32_t limit;
    uint32_t root; /* floor(sqrt(limit)) */
    const uint16_t *triangle;
    const uint32_t *factors;
} fg_table;

/* dispatch.c. fg_use_isa must succeed once before any kernel runs. */
const char *fg_available_isa(int rank); /* best first, then NULL */
int fg_use_isa(const char *name);       /* 0 if this CPU lacks it */
const char *fg_isa(void);

/* Element-wise vector kernels. `table` may be NULL. `out` may be exactly an input. */
size_t fg_gcd(const fg_table *table, size_t n, const void *a, int a_type, const void *b, int b_type,
              void *out, int out_type);
size_t fg_lcm(const fg_table *table, size_t n, const void *a, int a_type, const void *b, int b_type,
              void *out, int out_type);
size_t fg_exgcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *g, int g_type,
                void *x, int x_type, void *y, int y_type);
size_t fg_reduce_fraction(size_t n, const void *a, int a_type, const void *b, int b_type, void *top,
                          int top_type, void *bottom, int bottom_type);

/* modular.c. `fill` is NULL, or the low 64 bits of a value that fits out_type. */
size_t fg_modinv(const uint64_t *fill, size_t n, const void *a, int a_type, const void *m,
                 int m_type, void *out, int out_type);

typedef struct {
    const void *residues;
    int type;
    uint64_t modulus;
    uint64_t weight; /* below the lcm; a solution is the sum of weight * residue */
} fg_congruence;
size_t fg_crt(const fg_congruence *rows, size_t k, uint64_t lcm, int coprime, size_t n,
              uint64_t *out);

/* word.c: one pair at a time. fg_word_exgcd takes and gives magnitudes, with signed x and y. */
uint64_t fg_word_gcd(uint64_t a, uint64_t b);
uint64_t fg_word_exgcd(uint64_t a, uint64_t b, int64_t *x_and_y);
uint64_t fg_word_table_gcd(const fg_table *table, uint64_t a, uint64_t b);
size_t fg_binary_gcd(size_t n, const void *a, int a_type, const void *b, int b_type, void *out,
                     int out_type);

/* reduce.c. The reductions fold a matrix into `running`, which has n entries, and return the first
 * entry that passed 2**64 - 1. The matrix is n by length for rows, length by n for columns. */
size_t fg_reduce_rows(int lcm, size_t n, size_t length, const void *a, int type, uint64_t *running);
size_t fg_reduce_columns(int lcm, size_t n, size_t length, const void *a, int type,
                         uint64_t *running);
/* `a` holds elements [start, start + n) of an array of shape (any, length, inner), accumulated
 * along its middle axis. `out` is the whole result, complete below `start`. */
size_t fg_accumulate(int lcm, size_t length, size_t inner, size_t start, size_t n, const void *a,
                     int type, void *out, int out_type);

/* sieve.c. Entry i of the factor table describes the odd number 2i + 1. */
enum { FG_SIEVE_HEAD = 524288 };
void fg_triangle_row(uint32_t odd, uint16_t *row);
/* Entries [0, n), for n <= FG_SIEVE_HEAD. */
void fg_sieve_head(size_t n, uint32_t *out);
/* Entries [start, start + n), given all earlier ones, for n <= FG_SIEVE_HEAD <= start. */
void fg_sieve_segment(const uint32_t *earlier, size_t start, size_t n, uint32_t *out);

/* table.c */
size_t fg_decompose(const fg_table *table, size_t n, const void *values, int type, void *a,
                    int a_type, void *b, int b_type, void *c, int c_type);
size_t fg_is_prime(const fg_table *table, size_t n, const void *values, int type, void *out,
                   int out_type);
size_t fg_totient(const fg_table *table, size_t n, const void *values, int type, void *out,
                  int out_type);

/* pairs.c. A panel indexes up to FG_PANEL columns by prime. Here and in histogram.c, values are
 * magnitudes within the table's limit, and a NULL or 0 return means that memory ran out. */
enum { FG_PANEL = 8192 };
typedef struct fg_panel fg_panel;
fg_panel *fg_panel_new(const fg_table *table, size_t columns, const uint32_t *b);
void fg_panel_free(fg_panel *panel);
/* Returns the first row with a gcd that does not fit, or n. `stride` counts elements. */
size_t fg_panel_outer(const fg_panel *panel, size_t n, const uint32_t *a, void *out, int out_type,
                      size_t stride);
/* One Horner step: call it for the last panel first, with sums of 0. Row r has i = first + r. */
void fg_panel_power_sums(const fg_panel *panel, size_t n, const uint32_t *a, uint64_t first,
                         uint64_t modulus, uint64_t *sums);

/* histogram.c. Count all of side 0, then all of side 1, then invert every slot, then read. */
typedef struct {
    uint64_t multiples[2]; /* how many values of each side the divisor divides */
    uint64_t pairs;        /* how many pairs have it as their gcd */
    uint64_t divisor;      /* 0 in an empty slot */
} fg_divisor;
typedef struct {
    fg_divisor *slots;
    size_t capacity, used;
    uint32_t largest; /* of side 0; set by the caller, with the rest zeroed */
} fg_histogram;
int fg_histogram_count(fg_histogram *histogram, const fg_table *table, int side, size_t n,
                       const uint32_t *values, const int64_t *repeats);
void fg_histogram_invert(fg_histogram *histogram, const fg_table *table, size_t start, size_t stop);
void fg_histogram_free(fg_histogram *histogram);

#endif
