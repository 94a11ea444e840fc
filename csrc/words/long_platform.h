/* Defines the arithmetic on two words that the long gcd needs. On x86-64 it is written in assembly,
 * because GCC and Clang keep 128-bit sums on the stack, and choose between 128-bit values with
 * branches. The plain C beside each function serves every other CPU. */
#ifndef FG_LONG_PLATFORM_H
#define FG_LONG_PLATFORM_H

#include "platform.h"

/* A number modulo 2**128. */
typedef struct {
    uint64_t low, high;
} two_words;

INLINE uint128 join_words(two_words x) { return (uint128)x.high << 64 | x.low; }
INLINE two_words split_words(uint128 x) { return (two_words){(uint64_t)x, (uint64_t)(x >> 64)}; }

#ifdef __x86_64__

/* Returns sum + a * b. */
INLINE two_words plus_product(two_words sum, uint64_t a, uint64_t b) {
    __asm__("mulq %[b]; addq %%rax, %[low]; adcq %%rdx, %[high]"
            : [low] "+r"(sum.low), [high] "+r"(sum.high), "+a"(a)
            : [b] "r"(b)
            : "rdx", "cc");
    return sum;
}

/* Returns sum - a * b. */
INLINE two_words minus_product(two_words sum, uint64_t a, uint64_t b) {
    __asm__("mulq %[b]; subq %%rax, %[low]; sbbq %%rdx, %[high]"
            : [low] "+r"(sum.low), [high] "+r"(sum.high), "+a"(a)
            : [b] "r"(b)
            : "rdx", "cc");
    return sum;
}

/* Returns the low word of a * b + c + *carry, and makes its high word the new carry. */
INLINE uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *carry) {
    uint64_t high;
    __asm__("mulq %[b]; addq %[c], %%rax; adcq $0, %%rdx; addq %[carry], %%rax; adcq $0, %%rdx"
            : "+&a"(a), "=&d"(high)
            : [b] "r"(b), [c] "r"(c), [carry] "r"(*carry)
            : "cc");
    *carry = high;
    return a;
}

/* Replaces u by the magnitude of u - v, and v by the smaller of the two. */
INLINE void subtract_smaller_of_two_words(two_words *u, two_words *v) {
    two_words other = *v;
    __asm__("subq %[u_low], %[low]; sbbq %[u_high], %[high]"
            : [low] "+&r"(other.low), [high] "+r"(other.high)
            : [u_low] "r"(u->low), [u_high] "r"(u->high)
            : "cc");
    __asm__("subq %[v_low], %[u_low]; sbbq %[v_high], %[u_high];"
            "cmovb %[other_low], %[u_low]; cmovb %[other_high], %[u_high];"
            "cmovb %[old_low], %[v_low]; cmovb %[old_high], %[v_high]"
            : [u_low] "+&r"(u->low), [u_high] "+&r"(u->high), [v_low] "+&r"(v->low),
              [v_high] "+&r"(v->high)
            : [other_low] "r"(other.low), [other_high] "r"(other.high), [old_low] "r"(u->low),
              [old_high] "r"(u->high)
            : "cc");
}

#else

INLINE two_words plus_product(two_words sum, uint64_t a, uint64_t b) {
    return split_words(join_words(sum) + (uint128)a * b);
}

INLINE two_words minus_product(two_words sum, uint64_t a, uint64_t b) {
    return split_words(join_words(sum) - (uint128)a * b);
}

INLINE uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *carry) {
    const uint128 total = (uint128)a * b + c + *carry;
    *carry = (uint64_t)(total >> 64);
    return (uint64_t)total;
}

INLINE void subtract_smaller_of_two_words(two_words *u, two_words *v) {
    const uint64_t swap = -(uint64_t)(join_words(*u) < join_words(*v));
    const uint128 mask = join_words((two_words){swap, swap});
    const uint128 difference = join_words(*u) - join_words(*v);
    v->low ^= (u->low ^ v->low) & swap;
    v->high ^= (u->high ^ v->high) & swap;
    *u = split_words((difference ^ mask) - mask);
}

#endif
#endif
