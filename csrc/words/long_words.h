/* Does schoolbook arithmetic on long numbers. A long number is not negative, and is stored as an
 * array of 64-bit words with the lowest first. Its length is the number of those words. */
#ifndef FG_LONG_WORDS_H
#define FG_LONG_WORDS_H

#include <string.h>

#include "element.h"
#include "long_platform.h"
#include "word.h"

INLINE size_t max_size(size_t a, size_t b) { return a > b ? a : b; }

/* Returns the length of x without its leading zero words. */
INLINE size_t trimmed(const uint64_t *x, size_t length) {
    while (length > 0 && x[length - 1] == 0)
        length--;
    return length;
}

/* Counts the trailing zero bits of x, which must not be 0. */
INLINE size_t long_trailing_zeros(const uint64_t *x) {
    size_t i = 0;
    while (x[i] == 0)
        i++;
    return 64 * i + (size_t)trailing_zeros(x[i]);
}

INLINE size_t long_bit_length(const uint64_t *x, size_t length) {
    length = trimmed(x, length);
    return length ? 64 * (length - 1) + (size_t)bit_length(x[length - 1]) : 0;
}

/* Returns -1, 0 or 1, as x is less than y, equal to it or greater. */
INLINE int compare_longs(const uint64_t *x, const uint64_t *y, size_t length) {
    for (size_t i = length; i-- > 0;) {
        if (x[i] != y[i])
            return x[i] < y[i] ? -1 : 1;
    }
    return 0;
}

/* These shift the two words high:low by 0 to 63 bits, and return the one that was shifted into. */
INLINE uint64_t shifted_low(uint64_t high, uint64_t low, int bits) {
    return low >> bits | high << 1 << (63 - bits);
}

INLINE uint64_t shifted_high(uint64_t high, uint64_t low, int bits) {
    return high << bits | low >> 1 >> (63 - bits);
}

/* Divides x by 2**bits, which must be below 2**(64 * length). x[length] must be 0. */
INLINE void shift_right(uint64_t *x, size_t length, size_t bits) {
    const size_t words = bits / 64;
    if (bits == 0)
        return;
    for (size_t i = words; i < length; i++)
        x[i - words] = shifted_low(x[i + 1], x[i], bits % 64);
    if (words)
        memset(x + length - words, 0, words * sizeof *x);
}

/* Multiplies x by 2**bits. The result takes length + bits / 64 + 1 words, and x[length] must be
 * 0. */
INLINE void shift_left(uint64_t *x, size_t length, size_t bits) {
    const size_t words = bits / 64;
    for (size_t i = length; i > 0; i--)
        x[i + words] = shifted_high(x[i], x[i - 1], bits % 64);
    x[words] = x[0] << bits % 64;
    if (words)
        memset(x, 0, words * sizeof *x);
}

/* Adds y * factor to x, where both have `length` words. Returns the word that is carried out. */
INLINE uint64_t add_times(uint64_t *x, const uint64_t *y, size_t length, uint64_t factor) {
    uint64_t carry = 0;
    UNROLLED_BY(4)
    for (size_t i = 0; i < length; i++)
        x[i] = multiply_add(y[i], factor, x[i], &carry);
    return carry;
}

/* Subtracts y * factor from x, in the same way. Returns the word that is borrowed. Adding to the
 * complement of a number subtracts from the number. */
INLINE uint64_t subtract_times(uint64_t *x, const uint64_t *y, size_t length, uint64_t factor) {
    uint64_t borrow = 0;
    UNROLLED_BY(4)
    for (size_t i = 0; i < length; i++)
        x[i] = ~multiply_add(y[i], factor, ~x[i], &borrow);
    return borrow;
}

/* Work whose time grows with the square of the length calls a function like this between its
 * passes over a number, and gives up if that returns anything but 0. It is how Ctrl-C gets in. */
typedef int interruption(void);

/* Asks whether to give up, unless the numbers are so short that all the work takes microseconds. */
INLINE int should_stop(interruption *is_interrupted, size_t length) {
    return RARELY(length >= 128) && is_interrupted();
}

/* A long number that is only read. */
typedef struct {
    const uint64_t *words;
    size_t length;
} long_number;

/* Adds a * b to x, modulo 2**(64 * length). Returns 0 if it was interrupted. */
INLINE int add_product(uint64_t *x, size_t length, long_number a, long_number b,
                       interruption *is_interrupted) {
    for (size_t i = 0; i < min_size(b.length, length); i++) {
        const size_t count = min_size(a.length, length - i);
        uint64_t carry = add_times(x + i, a.words, count, b.words[i]);
        for (size_t j = i + count; j < length && carry; j++)
            carry = __builtin_add_overflow(x[j], carry, &x[j]);
        if (should_stop(is_interrupted, count))
            return 0;
    }
    return 1;
}

/* Divides x by an odd number from the low end, which is Hensel's division. It finds the quotient q
 * of `count` words for which x - q * odd ends in `count` zero words, and stores q in their place.
 * The words above them get the rest of that difference, modulo 2**(64 * length). If `odd` divides x
 * and the true quotient fits, then q is that quotient. Returns 0 if it was interrupted. */
INLINE int divide_from_below(uint64_t *x, size_t length, long_number odd, size_t count,
                             interruption *is_interrupted) {
    const uint64_t inverse = wrapping_inverse(odd.words[0]);
    for (size_t i = 0; i < count; i++) {
        const uint64_t quotient = x[i] * inverse;
        const size_t reach = min_size(odd.length, length - i);
        uint64_t borrow = subtract_times(x + i, odd.words, reach, quotient);
        for (size_t j = i + reach; j < length; j++) {
            borrow = __builtin_sub_overflow(x[j], borrow, &x[j]);
            if (!borrow)
                break;
        }
        x[i] = quotient;
        if (should_stop(is_interrupted, reach))
            return 0;
    }
    return 1;
}

#endif
