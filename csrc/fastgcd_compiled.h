/* Declares the fg_word functions that give several results, for code compiled by Numba. Like those
 * of fastgcd.h, they keep their names and meanings in every release. */
#ifndef FASTGCD_COMPILED_H
#define FASTGCD_COMPILED_H

#include "fastgcd.h"

/* What the solvers return. */
enum { FG_SOLVED = 0, FG_NO_SOLUTION = 1, FG_TOO_LARGE = 2 };

/* word.c. Solves a*x + b*y == c, and writes x, y, dx and dy as solve_diophantine defines them. The
 * operands are magnitudes, and bits 0, 1 and 2 of `signs` tell which of them are negative. They
 * must not all be 0. */
uint64_t fg_word_solve_diophantine(uint64_t a, uint64_t b, uint64_t c, uint64_t signs,
                                   int64_t *solution);

/* word.c. Adds one congruence to a system, which is given by its least solution and the lcm of its
 * moduli. The empty system has 0 and 1. The residue is a magnitude, with its sign in `is_negative`.
 * The lcm is updated even if there is no solution, but not if it is too large for 64 bits. */
uint64_t fg_word_add_congruence(uint64_t *x_and_lcm, uint64_t residue, uint64_t is_negative,
                                uint64_t modulus);

/* No number below 2**64 has more distinct prime factors than this. */
enum { FG_MOST_PRIMES = 15 };

/* divisors.c. Writes the distinct prime factors of an n >= 1 in ascending order, with their
 * exponents, and returns their count. Each array needs room for FG_MOST_PRIMES. */
uint64_t fg_word_factorize(const fg_table *table, uint64_t n, uint64_t *primes,
                           uint64_t *exponents);

/* divisors.c. Writes the divisors of a number that fg_word_factorize has factored, in ascending
 * order, and returns their count. That count is the product of each exponent plus 1. */
uint64_t fg_word_divisors(uint64_t count, const uint64_t *primes, const uint64_t *exponents,
                          uint64_t *divisors);

#endif
