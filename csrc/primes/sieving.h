/* Defines the helpers that the sieves share. */
#ifndef FG_SIEVING_H
#define FG_SIEVING_H

#include <string.h>

#include "words/element.h"

/* Returns a % b. It uses a 32-bit division where it can, which is several times faster on many
 * CPUs. */
INLINE uint64_t remainder_of(uint64_t a, uint64_t b) {
    return (a | b) >> 32 ? a % b : (uint32_t)a % (uint32_t)b;
}

/* Fills `size` bytes by repeating the first `period` of them. */
INLINE void repeat_pattern(void *bytes, size_t period, size_t size) {
    for (size_t done = period; done < size; done *= 2)
        memcpy((char *)bytes + done, bytes, min_size(done, size - done));
}

#endif
