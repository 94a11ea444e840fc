/* Sets up the binary gcd of long numbers, and derives the results from its last state.
 * long_rounds.h defines that state, and its names a, b, u, v, su, sv and k. */
#include "long_gcd.h"

#include "long_rounds.h"

/* Finds the x that is closest to 0 with a * x = g modulo b. Now that u and v are both g, the period
 * of x is b / g = su + sv, and x is su / 2**k modulo that. A division from below by the period
 * takes the power of two out, which is Montgomery's reduction. `room` is three numbers of zeros. */
INLINE int find_x(gcd_state *s, uint64_t *room, long_results *results) {
    uint64_t *su = s->cofactors.u, *sv = s->cofactors.v;
    add_times(sv, su, s->cofactors.length + 1, 1);
    const long_number period = {sv, trimmed(sv, s->cofactors.length + 1)};
    const size_t words = s->halvings / 64 + 1, length = period.length;
    memcpy(room, su, length * sizeof *room);
    shift_left(room, length, 64 * words - s->halvings);
    if (!divide_from_below(room, words + length + 1, period, words, s->is_interrupted))
        return 0;

    /* What is left lies in (-period, period]. Move it into [0, period], and then choose between it
     * and its distance from the period. */
    uint64_t *x = room + words;
    if (x[length])
        add_times(x, sv, length, 1);
    subtract_times(sv, x, length, 1);
    const int is_closer = compare_longs(x, sv, length) < 0;
    results->x.words = is_closer ? x : sv;
    results->x.length = trimmed(results->x.words, length);
    results->is_x_positive = is_closer && results->x.length > 0;
    return 1;
}

/* Finds |y| = (a * |x| -+ g) / b, which is at most a. The division leaves no remainder, so it needs
 * only as many low words of the dividend as a has. `y` is a number of zeros, and g has only zeros
 * above it. */
INLINE int find_y(long_number a, long_number b, uint64_t *y, interruption *is_interrupted,
                  long_results *results) {
    (results->is_x_positive ? subtract_times : add_times)(y, results->g.words, a.length, 1);
    if (!add_product(y, a.length, a, results->x, is_interrupted) ||
        !divide_from_below(y, a.length, b, a.length, is_interrupted))
        return 0;
    results->y = (long_number){y, trimmed(y, a.length)};
    return 1;
}

/* Finds (a / g) * b, which is the lcm without the shared twos. This overwrites a, and `lcm` is two
 * numbers of zeros. */
INLINE int find_lcm(uint64_t *a, size_t length, long_number b, uint64_t *lcm,
                    interruption *is_interrupted, long_results *results) {
    if (!divide_from_below(a, length, results->g, length, is_interrupted))
        return 0;
    const long_number factor = {a, trimmed(a, length)};
    results->lcm = (long_number){lcm, factor.length + b.length};
    return add_product(lcm, results->lcm.length, b, factor, is_interrupted);
}

/* Multiplies a result by 2**twos, where it lies in the room. */
INLINE void restore_twos(long_number *result, size_t twos) {
    shift_left((uint64_t *)result->words, result->length, twos);
    result->length = trimmed(result->words, result->length + twos / 64 + 1);
}

/* The room is cut into numbers of equal size, and a plain gcd needs only the first two. The last
 * three together hold the lcm, or the reduction of x. */
enum { U, V, A, B, SU, SV, Y, WIDE };

FAST_SHIFTS int fg_long_gcd(const void *a, const void *b, size_t length, wanted_results wanted,
                            uint64_t *room, interruption *is_interrupted, long_results *results) {
#define NUMBER(which) (room + (size_t)(which) * (length + 3) + 1)
    const size_t bytes = length * sizeof *room;
    memset(room, 0, long_gcd_room(length, wanted) * sizeof *room);
    const size_t a_twos = long_trailing_zeros(memcpy(NUMBER(U), a, bytes));
    const size_t b_twos = long_trailing_zeros(memcpy(NUMBER(V), b, bytes));
    const size_t shared_twos = min_size(a_twos, b_twos);
    /* The operands change places if that is needed to make b odd. */
    const int are_swapped = b_twos > a_twos;
    uint64_t *u = NUMBER(U + are_swapped), *v = NUMBER(V - are_swapped);
    shift_right(u, length, shared_twos);
    shift_right(v, length, shared_twos);

    gcd_state s = {{u, v, length}, .is_interrupted = is_interrupted};
    long_number first = {0}, second = {0};
    if (wanted != GCD_ALONE) {
        first = (long_number){memcpy(NUMBER(A), u, bytes), trimmed(u, length)};
        second = (long_number){memcpy(NUMBER(B), v, bytes), trimmed(v, length)};
    }
    if (has_cofactors(wanted)) {
        s.cofactors = (long_pair){NUMBER(SU), NUMBER(SV), 1};
        s.cofactors.u[0] = 1;
    }
    trim_pair(&s.numbers);
    make_u_odd(&s);
    if (!run_rounds(&s))
        return 0;

    *results = (long_results){.g = {u, trimmed(u, s.numbers.length)}};
    const int needs_y = wanted == WITH_X_AND_Y || (wanted == WITH_X && are_swapped);
    if (has_cofactors(wanted) && !find_x(&s, NUMBER(WIDE), results))
        return 0;
    if (needs_y && !find_y(first, second, NUMBER(Y), is_interrupted, results))
        return 0;
    if (wanted == WITH_LCM) {
        if (!find_lcm(NUMBER(A), first.length, second, NUMBER(WIDE), is_interrupted, results))
            return 0;
        restore_twos(&results->lcm, shared_twos);
    }
    restore_twos(&results->g, shared_twos);
    if (has_cofactors(wanted) && are_swapped) {
        *results = (long_results){results->g, results->y, results->x,
                                  .is_x_positive = !results->is_x_positive};
    }
    return 1;
#undef NUMBER
}
