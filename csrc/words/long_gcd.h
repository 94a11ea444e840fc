/* Declares the gcd and the extended gcd of long numbers, which long_words.h defines. */
#ifndef FG_LONG_GCD_H
#define FG_LONG_GCD_H

#include "long_words.h"

/* What a caller needs beside g, which is the gcd, and equals a * x + b * y. */
typedef enum { GCD_ALONE, WITH_LCM, WITH_X, WITH_X_AND_Y } wanted_results;

INLINE int has_cofactors(wanted_results wanted) { return wanted >= WITH_X; }

/* The results are those of GMP. x and y are magnitudes. Either x is positive and y is not, or y is
 * positive and x is not. A result that was not computed has no words. */
typedef struct {
    long_number g, x, y, lcm;
    int is_x_positive;
} long_results;

/* Returns the number of words that fg_long_gcd needs for operands of this length. */
INLINE size_t long_gcd_room(size_t length, wanted_results wanted) {
    return (wanted == GCD_ALONE ? 2 : 10) * (length + 3);
}

/* Computes the wanted results for a and b, which are not 0, have `length` words each and may have
 * any alignment. The results point into `room`. Returns 0 if it was interrupted. */
int fg_long_gcd(const void *a, const void *b, size_t length, wanted_results wanted, uint64_t *room,
                interruption *is_interrupted, long_results *results);

#endif
