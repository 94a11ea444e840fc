/* Runs the binary gcd on long numbers, in rounds. It is the loop of odd_exgcd in word.h on many
 * words, and docs/algorithms.md has it in a few lines of Python.
 *
 * Let a and b be the operands without their shared twos, with b odd. The state is two odd numbers u
 * and v, two cofactors su and sv that are not negative, and a count k of halvings. Throughout,
 *
 *     gcd(u, v) = gcd(a, b),    su * v + sv * u = b,    u * v * 2**k <= a * b,
 *     u * 2**k = su * a  and  v * 2**k = -sv * a  modulo b.
 *
 * All of these survive one kind of move: subtract q times one number from the other, so that it
 * stays positive, and halve it t times; add q times the first one's cofactor to the other's, and
 * then double the first one's t times. Every round is made of such moves, so the result is exact.
 * The second equation bounds the cofactors by b. The inequality bounds k, and each round adds to
 * k, so the loop ends.
 *
 * A round normally makes about 60 halvings that long_steps.h has predicted, in one pass over the
 * words. If not one step is certain, the numbers agree in some 30 top bits or 32 low bits. One move
 * on the whole numbers then removes that many bits, so such rounds are no more frequent. */
#ifndef FG_LONG_ROUNDS_H
#define FG_LONG_ROUNDS_H

#include "double_word.h"
#include "long_steps.h"

/* Two long numbers. Each has a spare word below it, and only zeros above `length`. */
typedef struct {
    uint64_t *u, *v;
    size_t length;
} long_pair;

typedef struct {
    /* These hold u and v times 2**padding, with padding < 64, so that a round needs no shifts. */
    long_pair numbers;
    int padding;
    long_pair cofactors; /* su and sv, or a length of 0 if they are not wanted */
    size_t halvings;     /* k */
    interruption *is_interrupted;
} gcd_state;

INLINE void trim_pair(long_pair *p) {
    while ((p->u[p->length - 1] | p->v[p->length - 1]) == 0)
        p->length--;
}

/* Applies predicted steps to u and v. The halvings go into the padding, and a word of padding is
 * dropped by writing each word one place lower. */
INLINE void advance_numbers(gcd_state *s, steps m) {
    const uint64_t *u = s->numbers.u, *v = s->numbers.v;
    const size_t length = s->numbers.length;
    const size_t padding = (size_t)(s->padding + m.halvings), dropped = padding / 64;
    uint64_t *new_u = s->numbers.u - dropped, *new_v = s->numbers.v - dropped;
    /* A row adds up to at most 2**62, so each sum fits 128 bits with its sign. */
    two_words u_sum = {0}, v_sum = {0};
    for (size_t i = 0; i < length; i++) {
        u_sum = minus_product(plus_product(u_sum, m.uu, u[i]), m.uv, v[i]);
        v_sum = minus_product(plus_product(v_sum, m.vv, v[i]), m.vu, u[i]);
        new_u[i] = u_sum.low;
        new_v[i] = v_sum.low;
        u_sum = (two_words){u_sum.high, (uint64_t)((int64_t)u_sum.high >> 63)};
        v_sum = (two_words){v_sum.high, (uint64_t)((int64_t)v_sum.high >> 63)};
    }
    new_u[length] = u_sum.low;
    new_v[length] = v_sum.low;
    s->padding = padding % 64;
    s->numbers.length += 1 - (size_t)dropped;
    trim_pair(&s->numbers);
}

INLINE void advance_cofactors(gcd_state *s, steps m) {
    uint64_t *su = s->cofactors.u, *sv = s->cofactors.v;
    const size_t length = s->cofactors.length;
    two_words u_sum = {0}, v_sum = {0};
    for (size_t i = 0; i < length; i++) {
        u_sum = plus_product(plus_product(u_sum, m.uu, su[i]), m.uv, sv[i]);
        v_sum = plus_product(plus_product(v_sum, m.vv, sv[i]), m.vu, su[i]);
        su[i] = u_sum.low;
        sv[i] = v_sum.low;
        u_sum = (two_words){u_sum.high, 0};
        v_sum = (two_words){v_sum.high, 0};
    }
    su[length] = u_sum.low;
    sv[length] = v_sum.low;
    s->cofactors.length += (u_sum.low | v_sum.low) != 0;
    s->halvings += (size_t)m.halvings;
}

typedef enum { INTERRUPTED, FINISHED, UNFINISHED } progress;

/* The next two functions are the halves of a move on whole numbers, which must have no padding. */

/* Subtracts a multiple of the smaller number from the larger. If that is words longer, the multiple
 * is the one that clears those words at its low end, and the smaller number must be odd. Otherwise
 * it is the smaller number itself. Returns 0 if it was interrupted. */
static int subtract_multiple(gcd_state *s, int is_u_larger) {
    const size_t length = s->numbers.length;
    uint64_t *larger = is_u_larger ? s->numbers.u : s->numbers.v;
    const uint64_t *other = is_u_larger ? s->numbers.v : s->numbers.u;
    const long_number smaller = {other, trimmed(other, length)};
    /* A quotient with fewer bits than the numbers differ by leaves the larger one positive. */
    const size_t gap = long_bit_length(larger, length) - long_bit_length(other, smaller.length);
    const size_t words = gap ? (gap - 1) / 64 : 0;
    const uint64_t one = 1;
    const long_number quotient = words ? (long_number){larger, words} : (long_number){&one, 1};
    if (words == 0)
        subtract_times(larger, other, length, 1);
    else if (!divide_from_below(larger, length, smaller, words, s->is_interrupted))
        return 0;
    if (s->cofactors.length) {
        uint64_t *of_larger = is_u_larger ? s->cofactors.u : s->cofactors.v;
        const uint64_t *of_smaller = is_u_larger ? s->cofactors.v : s->cofactors.u;
        const long_number added = {of_smaller, trimmed(of_smaller, s->cofactors.length)};
        s->cofactors.length = 1 + max_size(s->cofactors.length, added.length + words);
        if (!add_product(of_larger, s->cofactors.length, added, quotient, s->is_interrupted))
            return 0;
        trim_pair(&s->cofactors);
    }
    memset(larger, 0, words * sizeof *larger); /* where the quotient was */
    return 1;
}

/* Halves u, or else v, until it is odd. */
FAST_SHIFTS static void remove_twos(gcd_state *s, int is_u) {
    uint64_t *number = is_u ? s->numbers.u : s->numbers.v;
    uint64_t *doubled = is_u ? s->cofactors.v : s->cofactors.u;
    const size_t twos = long_trailing_zeros(number), length = trimmed(doubled, s->cofactors.length);
    shift_right(number, s->numbers.length, twos);
    trim_pair(&s->numbers);
    s->halvings += twos;
    if (length) {
        shift_left(doubled, length, twos);
        s->cofactors.length = max_size(s->cofactors.length, length + twos / 64 + 1);
        trim_pair(&s->cofactors);
    }
}

/* Makes one move on the whole numbers, unless they are equal. */
static progress move_whole_numbers(gcd_state *s) {
    shift_right(s->numbers.u, s->numbers.length, (size_t)s->padding);
    shift_right(s->numbers.v, s->numbers.length, (size_t)s->padding);
    s->padding = 0;
    const int order = compare_longs(s->numbers.u, s->numbers.v, s->numbers.length);
    if (order == 0)
        return FINISHED;
    if (!subtract_multiple(s, order > 0) || should_stop(s->is_interrupted, s->numbers.length))
        return INTERRUPTED;
    remove_twos(s, order > 0);
    return UNFINISHED;
}

/* Makes u odd, as v already is. If the two nearly agree, it subtracts first: their difference is
 * short, but that of u / 2 and v would not be. Such a subtraction is never interrupted. */
INLINE void make_u_odd(gcd_state *s) {
    const uint64_t *u = s->numbers.u, *v = s->numbers.v;
    const size_t length = s->numbers.length;
    if (RARELY(u[0] % 2 == 0 && length > 2 && u[length - 1] == v[length - 1]))
        subtract_multiple(s, compare_longs(u, v, length) > 0);
    remove_twos(s, 1);
}

/* Ends a plain gcd of two numbers that are below 2**128. */
INLINE progress finish_on_double_words(gcd_state *s) {
    uint64_t *u = s->numbers.u, *v = s->numbers.v;
    const two_words first = {shifted_low(u[1], u[0], s->padding),
                             shifted_low(u[2], u[1], s->padding)};
    const two_words second = {shifted_low(v[1], v[0], s->padding),
                              shifted_low(v[2], v[1], s->padding)};
    const uint128 gcd = double_word_gcd(join_words(first), join_words(second));
    u[0] = (uint64_t)gcd;
    u[1] = high_word(gcd);
    u[2] = 0;
    s->numbers.length = 2;
    return FINISHED;
}

/* Ends an extended gcd of two numbers that are below 2**63. */
INLINE progress finish_on_words(gcd_state *s, uint64_t u, uint64_t v) {
    advance_cofactors(s, last_steps(u, v, &s->numbers.u[0]));
    s->numbers.u[1] = 0;
    s->numbers.length = 1;
    return FINISHED;
}

INLINE progress run_round(gcd_state *s) {
    const uint64_t *u = s->numbers.u, *v = s->numbers.v;
    const size_t length = s->numbers.length;
    const uint64_t *u_end = u + length, *v_end = v + length;
    const int spare_bits = 64 - bit_length(u_end[-1] | v_end[-1]);
    const ends of_u = {shifted_high(u_end[-1], u_end[-2], spare_bits),
                       shifted_low(u[1], u[0], s->padding)};
    const ends of_v = {shifted_high(v_end[-1], v_end[-2], spare_bits),
                       shifted_low(v[1], v[0], s->padding)};
    const size_t bits = 64 * length - (size_t)(spare_bits + s->padding);
    if (bits <= 128 && !s->cofactors.length)
        return finish_on_double_words(s);
    if (bits < 64)
        return finish_on_words(s, of_u.low, of_v.low);
    if (RARELY(length > 2 && ((u_end[-1] | u_end[-2]) == 0 || (v_end[-1] | v_end[-2]) == 0)))
        return move_whole_numbers(s);
    const steps m = predict_steps(of_u, of_v);
    if (RARELY(m.halvings == 0))
        return move_whole_numbers(s);
    advance_numbers(s, m);
    if (s->cofactors.length)
        advance_cofactors(s, m);
    return should_stop(s->is_interrupted, length + s->cofactors.length) ? INTERRUPTED : UNFINISHED;
}

/* Runs rounds until u is the gcd, with no padding. Returns 0 if it was interrupted. */
FAST_SHIFTS static int run_rounds(gcd_state *s) {
    progress outcome = UNFINISHED;
    while (outcome == UNFINISHED)
        outcome = run_round(s);
    return outcome == FINISHED;
}

#endif
