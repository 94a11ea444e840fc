/* Declares the C interface for solving many equations or congruences at once. The conventions are
 * those of fastgcd.h, and the functions are defined in equations.c. */
#ifndef FASTGCD_EQUATIONS_H
#define FASTGCD_EQUATIONS_H

#include "fastgcd.h"

/* Solves each a*x + b*y == c, and writes the results of solve_diophantine to four `outputs` of one
 * signed type. An equation with no solution fails if `fill` is NULL, and otherwise gets *fill. */
size_t fg_diophantine(const int64_t *fill, size_t n, const void *a, int a_type, const void *b,
                      int b_type, const void *c, int c_type, void *const *outputs, int out_type);

/* Adds one congruence to each of n systems, whose solutions so far are x modulo lcm. It sets
 * conflicts[i] if system i no longer has a solution, and x[i] then means nothing. An lcm that
 * passes 64 bits becomes 0, and stays 0. Returns how many lcms are 0. */
size_t fg_add_congruence(size_t n, const void *residues, int residue_type, const void *moduli,
                         int modulus_type, uint64_t *x, uint64_t *lcm, uint8_t *conflicts);

#endif
