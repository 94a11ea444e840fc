/* Declares the kernels that each instruction set provides for sieve.c and pairs.c. */
#ifndef FG_TABLE_KERNELS_H
#define FG_TABLE_KERNELS_H

#include "kernels.h"
#include "words/platform.h"

/* The rows of pairs.c are padded to a multiple of this many columns. */
enum { ROW_RUN = 64 };

struct table_kernels {
    /* Sets row[j] to the product of min(parts[p][j], caps[p]) over all p < primes. n must be a
     * multiple of ROW_RUN. */
    void (*multiply_parts)(size_t n, size_t primes, const uint32_t *const *parts,
                           const uint32_t *caps, uint32_t *row);
    /* Copies a row to `out`. Returns less than n if a value does not fit the output's type. */
    size_t (*store_row)(size_t n, const uint32_t *row, output out);
    /* Sets sums[j] to the sum of weights[r] * row[r * ROW_RUN + j] over all r < runs. The weights
     * must fit 32 bits. */
    void (*add_runs)(size_t runs, const uint64_t *weights, const uint32_t *row, uint64_t *sums);
    /* Replaces each marks[k] by entry start + k of the factor table. On input, marks[k] is the
     * smallest prime factor of that entry's number, or 0 if the number is prime. */
    void (*marks_to_entries)(const uint32_t *earlier, uint32_t start, size_t n, uint32_t *marks);
};

#endif
