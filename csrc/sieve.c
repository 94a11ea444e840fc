/* Fills the gcd triangle and the factor table, a piece at a time. */
#include <string.h>

#include "element.h"
#include "table.h"

enum {
    ODD_PRIMES = 6541, /* below 2**16: a smallest prime is never larger */
    WINDOW = 16384     /* entries struck at once; their marks fit the L1 cache */
};

static void mark_multiples(uint16_t *row, uint32_t length, uint32_t divisor) {
    for (uint32_t r = 0; r < length; r += divisor)
        row[r] = (uint16_t)divisor;
}

/* Divisors are marked in ascending order, so the greatest common one is written last. */
void fg_triangle_row(uint32_t odd, uint16_t *row) {
    uint32_t d = 1;
    for (; d * d < odd; d++)
        if (odd % d == 0)
            mark_multiples(row, odd, d);
    for (; d > 0; d--)
        if (odd % d == 0)
            mark_multiples(row, odd, odd / d);
}

/* The linear sieve: each composite is written once, as its smallest prime times a cofactor. */
void fg_sieve_head(size_t n, uint32_t *out) {
    uint16_t primes[ODD_PRIMES];
    size_t found = 0;
    for (size_t i = 0; i < n; i++)
        out[i] = PRIME_ENTRY;
    for (uint32_t m = 3; 3 * m < 2 * n; m += 2) {
        if (out[m >> 1] == PRIME_ENTRY && m < 65536)
            primes[found++] = (uint16_t)m;
        triple cofactor = odd_triple(out, m);
        for (size_t j = 0; j < found && (uint64_t)primes[j] * m < 2 * n; j++) {
            out[primes[j] * m >> 1] = pack_entry(extend_triple(cofactor, primes[j]));
            if (m % primes[j] == 0)
                break;
        }
    }
}

/* The linear sieve writes all over the table, which a file larger than memory cannot afford. So
 * past the head, smallest primes are struck window by window and entries are written in order.
 * A cofactor is at most a third of its number, so it lies before the segment. */
void fg_sieve_segment(const uint32_t *earlier, size_t start, size_t n, uint32_t *out) {
    uint16_t primes[ODD_PRIMES], smallest[WINDOW];
    uint32_t next[ODD_PRIMES]; /* each prime's next odd multiple, as an offset from the window */
    size_t found = 0;
    for (uint64_t p = 3; p * p < 2 * (start + n) && found < ODD_PRIMES; p += 2)
        if (earlier[p >> 1] == PRIME_ENTRY) {
            primes[found] = (uint16_t)p;
            next[found++] = (uint32_t)(p - 1 - (start + p / 2) % p);
        }
    for (size_t done = 0; done < n; done += WINDOW) {
        uint32_t count = (uint32_t)min_size(WINDOW, n - done);
        memset(smallest, 0, sizeof smallest);
        for (size_t j = found; j-- > 0;) {
            uint32_t at = next[j];
            for (uint16_t p = primes[j]; at < count; at += p)
                smallest[at] = p;
            next[j] = at - count;
        }
        for (uint32_t i = 0; i < count; i++) {
            /* A prime is itself times 1; this keeps the loop free of branches. */
            uint32_t number = (uint32_t)(2 * (start + done + i) + 1);
            uint32_t p = smallest[i] | (number & -(uint32_t)(smallest[i] == 0));
            out[done + i] = pack_entry(extend_triple(odd_triple(earlier, number / p), p));
        }
    }
}
