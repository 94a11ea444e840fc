/* Solves one linear equation in two unknowns, whose operands have magnitudes of up to 64 bits. */
#ifndef FG_DIOPHANTINE_H
#define FG_DIOPHANTINE_H

#include "element.h"
#include "fastgcd_compiled.h"
#include "word.h"

/* Writes a magnitude with a sign as an int64. Returns 0 if it does not fit. */
INLINE int fit_int64(uint128 magnitude, int is_negative, int64_t *out) {
    *out = (int64_t)(is_negative ? -(uint64_t)magnitude : (uint64_t)magnitude);
    return magnitude <= (uint64_t)INT64_MAX + (uint64_t)is_negative;
}

/* Solves a*x + b*y == c, and writes x, y, dx and dy as solve_diophantine defines them. The operands
 * must not all be 0. Returns FG_SOLVED, FG_NO_SOLUTION, or FG_TOO_LARGE if a result does not fit.
 * g is the gcd of a and b, and of_a is the coefficient of |a| that the extended gcd gives. */
INLINE int diophantine_from_gcd(signed_word a, signed_word b, signed_word c, uint64_t g,
                                int64_t of_a, int64_t *solution) {
    if (g == 0 || c.magnitude % g)
        return FG_NO_SOLUTION;
    const uint64_t scale = c.magnitude / g;
    const int are_opposed = a.negative != c.negative;
    if (RARELY(b.magnitude == 0)) {
        solution[1] = solution[2] = 0;
        solution[3] = 1;
        return fit_int64(scale, are_opposed, &solution[0]) ? FG_SOLVED : FG_TOO_LARGE;
    }
    const uint64_t dx = b.magnitude / g;
    if (!fit_int64(dx, 0, &solution[2]) ||
        !fit_int64(a.magnitude / g, a.negative == b.negative, &solution[3]))
        return FG_TOO_LARGE;

    /* |a| * of_a is g modulo b, so of_a * scale is an x, apart from the signs of a and c. */
    of_a = are_opposed ? -of_a : of_a;
    const uint64_t x = mulmod((uint64_t)of_a + (of_a < 0 ? dx : 0), scale, dx);
    solution[0] = (int64_t)x;

    /* Now b*y is c - a*x. Since x < 2**63, that fits 128 bits with its sign. */
    const __int128 product = (__int128)((uint128)a.magnitude * x);
    const __int128 rest = (__int128)c.magnitude + (are_opposed ? product : -product);
    const uint128 y = (uint128)(rest < 0 ? -rest : rest) / b.magnitude;
    const int is_y_negative = (rest < 0) ^ c.negative ^ b.negative;
    return fit_int64(y, is_y_negative, &solution[1]) ? FG_SOLVED : FG_TOO_LARGE;
}

/* Does the same, and computes the extended gcd itself. */
INLINE int word_diophantine(signed_word a, signed_word b, signed_word c, int64_t *solution) {
    int64_t of_a, of_b;
    const uint64_t g = word_exgcd(a.magnitude, b.magnitude, &of_a, &of_b);
    return diophantine_from_gcd(a, b, c, g, of_a, solution);
}

#endif
