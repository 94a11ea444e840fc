/* Holds what the native checks share: a random generator, textbook gcd and lcm on 128-bit integers
 * to compare the kernels with, and access to arrays of any element type. */
#include <stdio.h>
#include <stdlib.h>

#include "fastgcd_tables.h"

typedef __int128 wide;
typedef unsigned __int128 uwide;

/* The limit of the table that the checks build, and its integer square root. */
enum { LIMIT = 1200000, ROOT = 1095 };

/* Exits with a message, which names the instruction set in use, if the condition is false. */
#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s, line %d: %s\n", fg_isa(), __LINE__, #condition);                  \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

/* Returns 64 random bits. The sequence is the same in every run. */
static inline uint64_t draw(void) {
    static uwide state = 1;
    state = state * UINT64_C(0xda942042e4dd58b5) + 1;
    return (uint64_t)(state >> 64);
}

static inline uint64_t draw_bits(int bits) { return bits ? draw() >> (64 - bits) : 0; }
static inline wide absolute(wide x) { return x < 0 ? -x : x; }
static inline wide sign(wide x) { return (x > 0) - (x < 0); }

/* Returns the gcd of a >= 0 and b >= 0, and sets x and y so that it equals a * x + b * y. */
static inline wide euclid(wide a, wide b, wide *x, wide *y) {
    if (b == 0) {
        *x = a != 0;
        *y = 0;
        return a;
    }
    wide g = euclid(b, a % b, y, x);
    *y -= a / b * *x;
    return g;
}

static inline wide gcd(wide a, wide b) {
    wide x, y;
    return euclid(absolute(a), absolute(b), &x, &y);
}

/* Returns the lcm, or 2**64 if it is larger than that, so that it fits no element type. */
static inline wide lcm(wide a, wide b) {
    uwide product = a && b ? (uwide)(absolute(a) / gcd(a, b)) * (uwide)absolute(b) : 0;
    return product >> 64 ? (wide)1 << 64 : (wide)product;
}

typedef struct {
    unsigned char *data;
    int type;
} array;
/* Expands to the two arguments by which a kernel takes an array. */
#define PASS(each) (each).data, (each).type

static inline array new_array(size_t n, int type) {
    return (array){malloc(n * (type & FG_SIZE)), type};
}

static inline wide get(array a, size_t i) {
    int size = a.type & FG_SIZE;
    const unsigned char *bytes = a.data + i * size;
    wide value = a.type & FG_SIGNED ? (signed char)bytes[size - 1] : bytes[size - 1];
    for (int byte = size - 2; byte >= 0; byte--)
        value = value * 256 + bytes[byte];
    return value;
}

static inline void set(array a, size_t i, uint64_t bits) {
    for (int size = a.type & FG_SIZE, byte = 0; byte < size; byte++)
        a.data[i * size + byte] = (unsigned char)(bits >> 8 * byte);
}

static inline int fits(wide value, array a) {
    wide span = (wide)1 << 8 * (a.type & FG_SIZE), low = a.type & FG_SIGNED ? -span / 2 : 0;
    return low <= value && value < low + span;
}

void check_axes(void);
void check_longs(void);

/* Builds a table, and checks the functions that read it, both while it is intact and after it has
 * been damaged. */
void check_tables(void);
