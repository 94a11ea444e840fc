/* Reads and writes single elements of an array whose type is known only at run time. fastgcd.h
 * explains the type codes. */
#ifndef FG_ELEMENT_H
#define FG_ELEMENT_H

#include "fastgcd.h"
#include "platform.h"

typedef int16_t any_i16 UNALIGNED;
typedef int32_t any_i32 UNALIGNED;
typedef uint16_t any_u16 UNALIGNED;
typedef uint32_t any_u32 UNALIGNED;
typedef uint64_t any_u64 UNALIGNED;

/* Runs ACTION(T), where T is the C type for a type code. A loop inside ACTION is thus compiled once
 * for each type. Both 64-bit types are given as unsigned, since their bits are read alike. */
#define FOR_TYPE(type, ACTION)                                                                     \
    switch ((type) & (FG_SIZE | FG_SIGNED)) {                                                      \
    case 1:                                                                                        \
        ACTION(uint8_t);                                                                           \
        break;                                                                                     \
    case 1 | FG_SIGNED:                                                                            \
        ACTION(int8_t);                                                                            \
        break;                                                                                     \
    case 2:                                                                                        \
        ACTION(any_u16);                                                                           \
        break;                                                                                     \
    case 2 | FG_SIGNED:                                                                            \
        ACTION(any_i16);                                                                           \
        break;                                                                                     \
    case 4:                                                                                        \
        ACTION(any_u32);                                                                           \
        break;                                                                                     \
    case 4 | FG_SIGNED:                                                                            \
        ACTION(any_i32);                                                                           \
        break;                                                                                     \
    default:                                                                                       \
        ACTION(any_u64);                                                                           \
    }

INLINE size_t min_size(size_t a, size_t b) { return a < b ? a : b; }

INLINE uint64_t type_max(int type) {
    return UINT64_MAX >> (64 - 8 * (type & FG_SIZE) + !!(type & FG_SIGNED));
}

INLINE char *element_address(const void *array, int type, size_t i) {
    return (char *)array + (type & FG_REPEAT ? 0 : i * (size_t)(type & FG_SIZE));
}

/* Returns element i modulo 2**64, so a negative value is sign-extended. */
INLINE uint64_t read_bits(const void *array, int type, size_t i) {
    const void *address = element_address(array, type, i);
#define READ(T) return (uint64_t)*(const T *)address
    FOR_TYPE(type, READ)
#undef READ
}

INLINE int is_negative(uint64_t bits, int type) { return (type & FG_SIGNED) && (int64_t)bits < 0; }

/* Returns the absolute value of a result of read_bits. */
INLINE uint64_t magnitude(uint64_t bits, int type) {
    uint64_t sign = -(uint64_t)is_negative(bits, type);
    return (bits ^ sign) - sign;
}

typedef struct {
    uint64_t magnitude;
    int negative;
} signed_word;

INLINE signed_word signed_word_of(uint64_t bits, int type) {
    return (signed_word){magnitude(bits, type), is_negative(bits, type)};
}

INLINE uint64_t read_magnitude(const void *array, int type, size_t i) {
    return magnitude(read_bits(array, type, i), type);
}

INLINE void write_bits(void *array, int type, size_t i, uint64_t bits) {
#define WRITE(T) ((T *)array)[i] = (T)bits
    FOR_TYPE(type & FG_SIZE, WRITE);
#undef WRITE
}

/* Writes a non-negative value to element i. Returns 0, and writes nothing, if it does not fit. */
INLINE int write_magnitude(void *array, int type, size_t i, uint64_t value) {
    if (RARELY(value > type_max(type)))
        return 0;
    write_bits(array, type, i, value);
    return 1;
}

#endif
