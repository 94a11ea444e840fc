/* Clears the multiples of primes from a wheel. fastgcd_primes.h defines the terms wheel and strike.
 *
 * At each of the eight bit positions, the multiples of a prime p lie p bytes apart. So a small
 * prime strikes often, and works on one piece of the wheel at a time, which stays in a cache. A
 * large prime strikes seldom, and its main cost is the division that finds its first multiple, so
 * it goes over the whole wheel at once. */
#include "wheel.h"

#include "sieving.h"
#include "small_factors.h"

/* The "rank" of an odd prime is its index in fg_small.primes, so 3 has rank 0. */
enum {
    FIRST_STRIKER = 2, /* the rank of 7 */
    /* The primes below this rank, 7 to 17, strike only a pattern of 17017 bytes, which is then
     * copied. */
    PATTERN_END = 6,
    PIECE = 24576, /* The size of a piece in bytes. It fits the L1 cache. */
    /* The primes below this rank strike one piece at a time. Larger ones have too few multiples in
     * a piece to be worth finding the first of them. */
    PIECE_PRIMES = 300
};

#define PLUS(x, spoke) x + spoke
const uint8_t fg_number_of_bit[64] = {SPOKES(PLUS, 0),   SPOKES(PLUS, 30),  SPOKES(PLUS, 60),
                                      SPOKES(PLUS, 90),  SPOKES(PLUS, 120), SPOKES(PLUS, 150),
                                      SPOKES(PLUS, 180), SPOKES(PLUS, 210)};

/* Entry n % 30 is the mask of the bit that stands for n, or 0 if no bit does. */
static const uint8_t mask_of_number[30] = {[1] = 1,   [7] = 2,   [11] = 4,  [13] = 8,
                                           [17] = 16, [19] = 32, [23] = 64, [29] = 128};

/* Entry [p % 30][bit] is the least m for which p * m falls on that bit. Since p**4 is 1 modulo 30,
 * that m is the bit's remainder times p**3. */
#define OVER(p, spoke) (spoke * p * p * p % 30)
#define ROW(p) [p] = {SPOKES(OVER, p)}
static const uint8_t multipliers[30][8] = {ROW(1),  ROW(7),  ROW(11), ROW(13),
                                           ROW(17), ROW(19), ROW(23), ROW(29)};

/* Clears the multiples of p in bytes [start, stop), and perhaps some later ones. */
INLINE void strike(const fg_wheel *wheel, size_t start, size_t stop, uint64_t p) {
    uint8_t *const bytes = wheel->bytes;
    const size_t size = wheel->size;
    const uint64_t behind = remainder_of(wheel->first / 30 + start, p);
    size_t offsets[8];
    UNROLLED
    for (int bit = 0; bit < 8; bit++) {
        const uint64_t first = p * multipliers[p % 30][bit] / 30;
        offsets[bit] = first - behind + (first < behind ? p : 0);
    }
    for (; start + p <= stop; start += p) {
        uint8_t *lap = bytes + start;
        UNROLLED
        for (int bit = 0; bit < 8; bit++)
            lap[offsets[bit]] &= (uint8_t)~(1 << bit);
    }
    UNROLLED
    for (int bit = 0; bit < 8; bit++)
        bytes[min_size(start + offsets[bit], size + (size_t)bit)] &= (uint8_t)~(1 << bit);
}

/* Fills a block with the numbers that no prime up to 17 divides. */
static void lay_pattern(const fg_wheel *wheel, size_t start, size_t stop) {
    uint8_t *const block = wheel->bytes + start;
    size_t period = 1;
    block[0] = 0xff;
    for (size_t rank = FIRST_STRIKER; rank < PATTERN_END; rank++) {
        const size_t longer = min_size(stop - start, period * fg_small.primes[rank]);
        repeat_pattern(block, period, longer);
        strike(wheel, start, start + longer, fg_small.primes[rank]);
        period = longer;
    }
    repeat_pattern(block, period, stop - start);
}

/* Sets the bits of the first `count` small primes again, since each has struck itself. They all lie
 * in the first block, if in any. */
static void restore_strikers(const fg_wheel *wheel, size_t count) {
    for (size_t rank = FIRST_STRIKER; rank < count; rank++) {
        const uint64_t p = fg_small.primes[rank];
        if (p >= wheel->first && p <= wheel->last)
            wheel->bytes[p / 30 - wheel->first / 30] |= mask_of_number[p % 30];
    }
}

/* Clears the bits of the numbers below the window, and that of 1, which is not prime. */
static void trim_start(const fg_wheel *wheel) {
    for (int bit = 0; bit < 8; bit++) {
        const uint64_t spoke = fg_number_of_bit[bit];
        if (spoke < wheel->first % 30 || start_of_byte(wheel, 0) + spoke == 1)
            wheel->bytes[0] &= (uint8_t)~(1 << bit);
    }
}

/* Clears the bits of the numbers above the window, and the spare bytes. */
static void trim_end(const fg_wheel *wheel) {
    for (int bit = 0; bit < 8; bit++) {
        if (fg_number_of_bit[bit] > wheel->last % 30)
            wheel->bytes[wheel->size - 1] &= (uint8_t)~(1 << bit);
    }
    memset(wheel->bytes + wheel->size, 0, FG_WHEEL_SPARE);
}

/* Returns how many primes of fg_small are at most the wheel's depth. */
static size_t count_strikers(const fg_wheel *wheel) {
    size_t count = 0;
    while (count < ODD_PRIMES && fg_small.primes[count] <= wheel->depth)
        count++;
    return count;
}

void fg_fill_wheel(const fg_wheel *wheel, size_t start, size_t stop) {
    fg_prepare_small_factors();
    const size_t count = count_strikers(wheel);
    lay_pattern(wheel, start, stop);
    for (size_t piece = start; piece < stop; piece += PIECE)
        for (size_t rank = PATTERN_END; rank < min_size(PIECE_PRIMES, count); rank++)
            strike(wheel, piece, min_size(stop, piece + PIECE), fg_small.primes[rank]);
    for (size_t rank = PIECE_PRIMES; rank < count; rank++)
        strike(wheel, start, stop, fg_small.primes[rank]);
    if (start == 0) {
        trim_start(wheel);
        if (wheel->first <= wheel->depth)
            restore_strikers(wheel, count);
    }
    if (stop == wheel->size)
        trim_end(wheel);
}

/* Strikes with primes that have few multiples in the wheel, or none. Each round clears the next odd
 * multiple of every prime that still has one. In this order no branch depends on a single prime,
 * and all the bytes of a round can be prefetched before the first is needed. */
static void strike_in_rounds(const fg_wheel *wheel, size_t n, uint64_t *primes) {
    uint8_t *const bytes = wheel->bytes;
    const uint64_t origin = start_of_byte(wheel, 0), width = 30 * wheel->size;
    uint32_t offsets[MOST_STRIKERS]; /* from the origin, which is even */
    size_t left = 0;
    for (size_t i = 0; i < n; i++) {
        const uint64_t p = primes[i], to_multiple = p - origin % p;
        const uint64_t offset = to_multiple + (to_multiple & 1 ? 0 : p);
        primes[left] = p;
        offsets[left] = (uint32_t)offset;
        left += offset < width;
    }
    while (left > 0) {
        for (size_t i = 0; i < left; i++)
            PREFETCH(bytes + offsets[i] / 30);
        n = left;
        left = 0;
        for (size_t i = 0; i < n; i++) {
            const uint64_t p = primes[i], next = offsets[i] + 2 * p;
            bytes[offsets[i] / 30] &= (uint8_t)~mask_of_number[offsets[i] % 30];
            primes[left] = p;
            offsets[left] = (uint32_t)next;
            left += next < width;
        }
    }
}

/* None of these primes can clear its own bit, because it lies below the window. Its square is at
 * most `last`, the window is at most FG_WHEEL_WIDEST wide, and p * p - FG_WHEEL_WIDEST > p for
 * every p from FG_LARGE_STRIKER on. */
void fg_strike_wheel(const fg_wheel *wheel, size_t start, size_t stop, size_t n, uint64_t *primes) {
    const int is_whole_wheel = start == 0 && stop == wheel->size;
    if (is_whole_wheel && n > 0 && primes[0] >= wheel->size) {
        strike_in_rounds(wheel, n, primes);
        return;
    }
    for (size_t i = 0; i < n; i++)
        strike(wheel, start, stop, primes[i]);
}
