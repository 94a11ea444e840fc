/* Defines everything that depends on the compiler or the CPU family. The C code needs GCC or Clang
 * on a 64-bit, little-endian machine, because it uses vector types and 128-bit integers. */
#ifndef FG_PLATFORM_H
#define FG_PLATFORM_H

#include <stddef.h>
#include <stdint.h>

#if !defined(__SIZEOF_INT128__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "fastgcd needs GCC or Clang on a 64-bit little-endian machine"
#endif

typedef unsigned __int128 uint128;

#undef UNALIGNED /* Windows's headers define a macro of this name, which does nothing */

/* By default Clang aligns the stack to only 16 bytes, so a vector that it saves there may straddle
 * two cache lines. This attribute makes it align the stack further. */
#if defined(__clang__) && defined(__x86_64__)
#define ALIGNED_SPILLS __attribute__((force_align_arg_pointer))
#else
#define ALIGNED_SPILLS
#endif

#define INLINE static inline __attribute__((always_inline, unused))
#define OUT_OF_LINE static __attribute__((noinline, unused)) ALIGNED_SPILLS
#define HIDDEN __attribute__((visibility("hidden")))
#define ON_LOAD static __attribute__((constructor))
#define VECTOR(bytes) __attribute__((vector_size(bytes), may_alias))
#define UNALIGNED __attribute__((aligned(1), may_alias))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define PREFETCH(address) __builtin_prefetch((const void *)(address), 0, 3)
#define CONVERT(vector, type) __builtin_convertvector(vector, type)
/* These hide from the compiler where a value came from. After HIDE_VECTOR, it cannot regroup the
 * sums that the vector is part of. After HIDE_POINTER, it reads through the pointer again, and does
 * not keep on the stack a copy of what it read before. */
#define HIDE_POINTER(pointer) __asm__("" : "+r"(pointer))
#if defined(__x86_64__)
#define HIDE_VECTOR(vector) __asm__("" : "+v"(vector))
#elif defined(__aarch64__)
#define HIDE_VECTOR(vector) __asm__("" : "+w"(vector))
#else
#define HIDE_VECTOR(vector)
#endif
#define PRAGMA(text) _Pragma(#text)

#ifdef __clang__
#define BEGIN_TARGET(features)                                                                     \
    PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
/* Between these two macros, a loop that copies vectors stays a loop. Clang would otherwise turn it
 * into a call to memcpy, which sends the vectors through memory. */
#define BEGIN_INLINE_COPIES                                                                        \
    PRAGMA(clang attribute push(__attribute__((no_builtin("memcpy"))), apply_to = function))
#define END_INLINE_COPIES PRAGMA(clang attribute pop)
#define UNROLLED PRAGMA(unroll)
#define NOT_UNROLLED PRAGMA(nounroll)
#define UNROLLED_BY(count) /* Clang unrolls such loops by itself */
#else
#define BEGIN_TARGET(features) PRAGMA(GCC push_options) PRAGMA(GCC target(features))
#define END_TARGET PRAGMA(GCC pop_options)
#define BEGIN_INLINE_COPIES
#define END_INLINE_COPIES
#define UNROLLED PRAGMA(GCC unroll 16)
#define NOT_UNROLLED PRAGMA(GCC unroll 1)
#define UNROLLED_BY(count) PRAGMA(GCC unroll count)
#endif

/* Marks a function that is compiled twice, with and without the BMI2 instructions. The loader picks
 * the copy that suits the CPU. The binary gcd loops consist mostly of shifts by a variable count,
 * which BMI2 makes cheaper. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FAST_SHIFTS __attribute__((target_clones("bmi2", "default")))
#else
#define FAST_SHIFTS
#endif

/* The widest vectors that both the CPU and the operating system support. */
typedef enum { X86_BASELINE = 1, X86_AVX2, X86_AVX512 } x86_level;
x86_level fg_x86_level(void);

/* Counts the trailing zero bits of x, which must not be 0. */
INLINE int trailing_zeros(uint64_t x) { return __builtin_ctzll(x); }
INLINE int bit_length(uint64_t x) { return x ? 64 - __builtin_clzll(x) : 0; }

/* Replaces u by the magnitude of u - v, and v by the smaller of the two. If that is u, it also
 * replaces sv by su, and counts a swap. Compilers turn these choices into a branch, which is
 * mispredicted half of the time, or else into twice as many instructions. */
INLINE void subtract_smaller(uint64_t *u, uint64_t *v, uint64_t su, uint64_t *sv, uint64_t *swaps) {
#ifdef __x86_64__
    __asm__("subq %[v], %[u]; cmovb %[other], %[u]; cmovb %[old_u], %[v]; cmovb %[su], %[sv];"
            "adcq $0, %[swaps]"
            : [u] "+&r"(*u), [v] "+&r"(*v), [sv] "+&r"(*sv), [swaps] "+&r"(*swaps)
            : [other] "r"(*v - *u), [old_u] "r"(*u), [su] "r"(su)
            : "cc");
#else
    const uint64_t swap = -(uint64_t)(*u < *v), difference = *u - *v;
    *v += difference & swap;
    *u = (difference ^ swap) - swap;
    *sv ^= (su ^ *sv) & swap;
    *swaps -= swap;
#endif
}

/* The kernels need rounding to nearest, and they divide by zero in vector lanes whose results they
 * discard. So they run in a floating-point state of their own. enter_float_state sets it up, and
 * leave_float_state restores the caller's rounding mode, traps and flags. */
#ifdef __x86_64__
#include <xmmintrin.h>

typedef unsigned float_state;
INLINE float_state enter_float_state(void) {
    float_state caller = _mm_getcsr();
    /* Keeping the caller's flags means that this usually changes nothing, which is cheap. */
    _mm_setcsr(0x1f80 | (caller & 0x3f));
    return caller;
}
INLINE void leave_float_state(float_state caller) { _mm_setcsr(caller); }
#else
#include <fenv.h>

typedef fenv_t float_state;
INLINE float_state enter_float_state(void) {
    float_state caller;
    feholdexcept(&caller);
    fesetround(FE_TONEAREST);
    return caller;
}
INLINE void leave_float_state(float_state caller) { fesetenv(&caller); }
#endif

#endif
