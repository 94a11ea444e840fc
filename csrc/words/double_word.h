/* Computes the gcd of unsigned integers of up to 128 bits, that is, of two 64-bit words. */
#ifndef FG_DOUBLE_WORD_H
#define FG_DOUBLE_WORD_H

#include "long_platform.h"
#include "word.h"

INLINE uint64_t high_word(uint128 x) { return (uint64_t)(x >> 64); }

/* Counts the trailing zero bits of x, which must not be 0. */
INLINE int double_word_trailing_zeros(uint128 x) {
    return (uint64_t)x ? trailing_zeros((uint64_t)x) : 64 + trailing_zeros(high_word(x));
}

/* Returns the gcd of two odd values. In each step u becomes the odd part of their difference, and v
 * the smaller of the two. The words are kept apart, because 128-bit shifts compile to slow code. */
INLINE uint128 odd_double_word_gcd(uint128 a, uint128 b) {
    two_words u = split_words(a), v = split_words(b);
    while (u.high | v.high) {
        /* This has the twos of the difference, and is ready before it is known which is smaller. */
        const uint64_t low = v.low - u.low;
        subtract_smaller_of_two_words(&u, &v);
        if (RARELY(low == 0)) {
            if (u.high == 0)
                return join_words(v);
            u = (two_words){u.high >> trailing_zeros(u.high), 0};
            continue;
        }
        const int twos = trailing_zeros(low); /* from 1 to 63, since `low` is even and not 0 */
        u = (two_words){u.low >> twos | u.high << (-twos & 63), u.high >> twos};
    }
    return binary_gcd(u.low, v.low);
}

/* Returns the gcd of any two values. Call it from a function that is marked FAST_SHIFTS. */
INLINE uint128 double_word_gcd(uint128 a, uint128 b) {
    /* A division takes as long as the binary loop needs to remove this many bits. So it pays to
     * divide first if one value is longer than the other by more than that. */
    enum { GAP = 12 };
    if (a == 0 || b == 0)
        return a | b;
    if (a >> GAP > b) {
        a %= b;
    } else if (b >> GAP > a) {
        b %= a;
    }
    if (a == 0 || b == 0)
        return a | b;
    uint128 odd =
        odd_double_word_gcd(a >> double_word_trailing_zeros(a), b >> double_word_trailing_zeros(b));
    return odd << double_word_trailing_zeros(a | b);
}

#endif
