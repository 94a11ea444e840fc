/* Stops a build that would break the code in users' Numba caches. That code has the layout of
 * fg_table and these constants compiled in, and nothing tells it when the library changes. A new
 * field of fg_table goes at the end. tests/compiled/test_numba_cache.py pins the names. */
#include "fastgcd_compiled.h"

#define PIN_FIELD(name, offset, type)                                                              \
    _Static_assert(offsetof(fg_table, name) == (offset) &&                                         \
                       _Generic(((fg_table *)0)->name, type: 1, default: 0),                       \
                   "cached code reads fg_table." #name " as " #type " at offset " #offset)

PIN_FIELD(limit, 0, uint32_t);
PIN_FIELD(root, 4, uint32_t);
PIN_FIELD(triangle, 8, const uint16_t *);
PIN_FIELD(factors, 16, const uint32_t *);

_Static_assert(FG_SOLVED == 0 && FG_NO_SOLUTION == 1 && FG_TOO_LARGE == 2 && FG_MOST_PRIMES == 15,
               "cached code holds the values of these constants");
