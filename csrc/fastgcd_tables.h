/* Declares the C interface for building and reading tables, and for work on all pairs of two
 * arrays. The conventions are those of fastgcd.h, and docs/table-format.md describes a table. */
#ifndef FASTGCD_TABLES_H
#define FASTGCD_TABLES_H

#include "fastgcd.h"

/* sieve.c. Entry i of the factor table describes the odd number 2i + 1. */
/* Fills rows [first, last) of the triangle of small gcds. */
void fg_triangle_rows(uint32_t first, uint32_t last, uint16_t *out);
/* Fills entries [start, start + n) of the factor table. It reads entry 0, and the entries below
 * (start + n) / 3, from `earlier`. If `start` is 0, it reads nothing and n must be 1. */
void fg_sieve_segment(const uint32_t *earlier, size_t start, size_t n, uint32_t *out);

/* checksum.c. Returns what one piece contributes to the CRC-32 of a whole. That CRC is the
 * exclusive or of the shares of all pieces, so they can be computed in any order. */
uint32_t fg_crc_share(uint32_t crc_of_piece, uint64_t bytes_after);

/* lookups.c. Splits each value, from 1 to the limit, into its triple of factors. */
size_t fg_decompose(const fg_table *table, size_t n, const void *values, int type, void *a,
                    int a_type, void *b, int b_type, void *c, int c_type);
/* The values that a lookup gives, which decide the dtype of its result. tables/lookups.h lists the
 * lookups. */
typedef enum {
    FG_TRUTH,   /* 0 or 1, and 0 for a negative n, which the other lookups refuse */
    FG_SIGN,    /* -1, 0 or 1, in two's complement */
    FG_UP_TO_N, /* from 0 to n */
    FG_PAST_N   /* from 0 to more than n, and perhaps more than 64 bits hold */
} fg_answers;
/* A lookup's kernel also takes values above the limit. After about 0.1 s of work on such values it
 * stops early, though never at the first element, so call it again from where it stopped. */
typedef size_t fg_lookup_kernel(const fg_table *table, size_t n, const void *values, int type,
                                void *out, int out_type);
typedef struct {
    const char *name;
    fg_answers answers;
    fg_lookup_kernel *kernel;
    /* Answers one n, for code that Numba compiled, which knows it as fg_word_<name>. It returns 0
     * if n is 0, or if the answer does not fit 64 bits. */
    uint64_t (*word)(const fg_table *table, uint64_t n);
} fg_lookup;
const fg_lookup *fg_lookup_at(size_t index); /* each in turn, then NULL */
/* fg_prime_factors lists the prime factors of all values in one array, where those of value i end
 * at ends[i]. It also stops early once fewer than FG_MAX_FACTORS of the `room` elements are
 * free. */
enum { FG_MAX_FACTORS = 64 };
size_t fg_prime_factors(const fg_table *table, size_t n, const void *values, int type,
                        uint64_t *primes, size_t room, int64_t *ends);

/* Splits one n from 1 to the limit, for code that Numba compiled. It writes the smaller two factors
 * and returns the largest. */
uint64_t fg_word_decompose(const fg_table *table, uint64_t n, uint64_t *factors);

/* pairs.c. These work on the matrix of gcd(a[row], b[column]). A panel holds up to FG_PANEL of its
 * columns, with an index of the columns that each prime divides. FG_LINE is the number of 32-bit
 * values in a cache line.
 *
 * Here and in histogram.c, values are non-negative and within the table's limit. A function that
 * allocates returns NULL or 0 if memory ran out. */
enum { FG_PANEL = 8192, FG_LINE = 16 };
typedef struct fg_panel fg_panel;
typedef struct {
    uint32_t gcds[FG_PANEL + FG_LINE];
} fg_row; /* scratch space for one call, which is too large for a small stack */
/* Builds a panel. If `table` is NULL, any values are allowed, but the panel can be used only with
 * fg_panel_outer. */
fg_panel *fg_panel_new(const fg_table *table, size_t columns, const uint32_t *b);
void fg_panel_free(fg_panel *panel);
/* Writes the gcds of n rows with the panel's columns. Returns the first row with a gcd that does
 * not fit, or n. `stride` is the distance between rows of `out`, in elements. */
size_t fg_panel_outer(const fg_panel *panel, fg_row *room, size_t n, const uint32_t *a, void *out,
                      int out_type, size_t stride);
/* Adds a panel to the sums of i**j * gcd(a[r], b[j]) over all columns j, modulo `modulus`, where
 * i = first + r for row r and j counts from 0. Each call is one step of Horner's rule, so start
 * with sums of 0 and go from the last panel to the first. */
void fg_panel_power_sums(const fg_panel *panel, fg_row *room, size_t n, const uint32_t *a,
                         uint64_t first, uint64_t modulus, uint64_t *sums);

/* histogram.c. The next two are for dense values, where every number up to `largest` has a count.
 * fg_tally counts how often each absolute value occurs, and stops at one above `largest`. */
size_t fg_tally(uint64_t *counts, size_t largest, size_t n, const void *values, int type);
/* For each prime p in turn, adds to counts[d] the counts of d times each power of p, for d from 1
 * to `largest`. If `undo` is set, it reverses that. */
void fg_gather_multiples(uint64_t *counts, size_t largest, size_t n, const uint64_t *primes,
                         int undo);

/* The rest are for sparse values, and keep a hash table of the divisors that occur. The two arrays
 * are called side 0 and side 1. Count all of side 0, then all of side 1, then call
 * fg_histogram_invert on every slot, and then read `pairs` from the slots. */
typedef struct {
    uint64_t multiples[2]; /* how many values of each side the divisor divides */
    uint64_t pairs;        /* how many pairs have it as their gcd */
    uint64_t divisor;      /* 0 in an empty slot */
} fg_divisor;
typedef struct {
    fg_divisor *slots;
    size_t capacity, used;
    uint32_t largest; /* the largest value of side 0; the caller sets it and zeroes the rest */
} fg_histogram;
int fg_histogram_count(fg_histogram *histogram, const fg_table *table, int side, size_t n,
                       const uint32_t *values, const int64_t *repeats);
void fg_histogram_invert(fg_histogram *histogram, const fg_table *table, size_t start, size_t stop);
void fg_histogram_free(fg_histogram *histogram);

#endif
