/* Solves systems of congruences whose moduli fit one 64-bit word each, but whose lcm may need many
 * words. It uses Garner's method, which adds one congruence at a time. */
#ifndef FG_GARNER_H
#define FG_GARNER_H

#include "long_words.h"

/* A modulus with its reciprocal, which gives remainders without a division. */
typedef struct {
    uint64_t value, reciprocal;
} ready_modulus;

INLINE ready_modulus make_ready(uint64_t m) { return (ready_modulus){m, UINT64_MAX / m}; }

/* The values that are needed to add one congruence, and do not depend on its residue. */
typedef struct {
    ready_modulus modulus;
    const uint64_t *earlier; /* the lcm of the moduli before it */
    size_t length;           /* the number of words in `earlier` */
    uint64_t shared;         /* gcd(earlier, modulus) */
    ready_modulus growth;    /* modulus / shared, the factor by which the lcm grows */
    uint64_t inverse;        /* the inverse of earlier / shared, modulo growth */
} garner_step;

/* Returns (high * 2**64 + low) % m, for high < m. A two-word division is a call into the compiler's
 * library, so it is avoided where `high` is 0, as it mostly is. */
INLINE uint64_t two_word_remainder(uint64_t high, uint64_t low, ready_modulus m) {
    if (high)
        return (uint64_t)(((uint128)high << 64 | low) % m.value);
    return remainder_by_reciprocal(low, m.value, m.reciprocal);
}

INLINE uint64_t long_remainder(const uint64_t *x, size_t length, ready_modulus m) {
    uint64_t rest = 0;
    for (size_t i = length; i > 0; i--)
        rest = two_word_remainder(rest, x[i - 1], m);
    return rest;
}

/* Prepares the step that adds a congruence with this modulus. Writes the new lcm, which has
 * length + 1 words, to `lcm`. */
INLINE garner_step plan_step(uint64_t modulus, const uint64_t *earlier, size_t length,
                             uint64_t *lcm) {
    int64_t x, y;
    const ready_modulus ready = make_ready(modulus);
    const uint64_t shared = word_exgcd(long_remainder(earlier, length, ready), modulus, &x, &y);
    const uint64_t growth = modulus / shared;
    for (size_t i = 0; i < length; i++)
        lcm[i] = 0;
    lcm[length] = add_times(lcm, earlier, length, growth);
    const uint64_t inverse = (uint64_t)x + (x < 0 ? growth : 0); /* since |x| <= growth / 2 */
    return (garner_step){ready, earlier, length, shared, make_ready(growth), inverse};
}

/* Updates x, which solves the earlier congruences, so that it solves this one too. x has
 * step->length words, and gets one more. The residue must be below the modulus. Returns 0 if there
 * is no solution. */
INLINE int take_step(const garner_step *step, uint64_t residue, uint64_t *x) {
    const uint64_t so_far = long_remainder(x, step->length, step->modulus);
    uint64_t gap = residue - so_far + (step->modulus.value & -(uint64_t)(residue < so_far));
    if (step->shared > 1) {
        if (gap % step->shared)
            return 0;
        gap /= step->shared;
    }
    const uint128 product = (uint128)gap * step->inverse;
    const uint64_t times = two_word_remainder(product >> 64, (uint64_t)product, step->growth);
    x[step->length] = add_times(x, step->earlier, step->length, times);
    return 1;
}

#endif
