/* Defines the sums of products of the long gcd. On x86-64 they are written in assembly, because
 * GCC and Clang keep 128-bit sums on the stack. The plain C beside each serves every other CPU. */
#ifndef FG_LONG_PLATFORM_H
#define FG_LONG_PLATFORM_H

#include "platform.h"

/* A sum of products, modulo 2**128. */
typedef struct {
    uint64_t low, high;
} wide_sum;

#ifdef __x86_64__

/* Returns sum + a * b. */
INLINE wide_sum plus_product(wide_sum sum, uint64_t a, uint64_t b) {
    __asm__("mulq %[b]; addq %%rax, %[low]; adcq %%rdx, %[high]"
            : [low] "+r"(sum.low), [high] "+r"(sum.high), "+a"(a)
            : [b] "r"(b)
            : "rdx", "cc");
    return sum;
}

/* Returns sum - a * b. */
INLINE wide_sum minus_product(wide_sum sum, uint64_t a, uint64_t b) {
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

#else

INLINE wide_sum plus_product(wide_sum sum, uint64_t a, uint64_t b) {
    const uint128 total = ((uint128)sum.high << 64 | sum.low) + (uint128)a * b;
    return (wide_sum){(uint64_t)total, (uint64_t)(total >> 64)};
}

INLINE wide_sum minus_product(wide_sum sum, uint64_t a, uint64_t b) {
    const uint128 total = ((uint128)sum.high << 64 | sum.low) - (uint128)a * b;
    return (wide_sum){(uint64_t)total, (uint64_t)(total >> 64)};
}

INLINE uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *carry) {
    const uint128 total = (uint128)a * b + c + *carry;
    *carry = (uint64_t)(total >> 64);
    return (uint64_t)total;
}

#endif
#endif
