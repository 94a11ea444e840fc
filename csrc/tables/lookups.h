/* Defines the "lookups": the functions of one number, such as the totient, that follow from its
 * prime factors. Each is an entry of LOOKUPS, with its arithmetic below. The kernels, the C entry,
 * the Python operations and the code for Numba are all made from this list. */
#ifndef FG_LOOKUPS_H
#define FG_LOOKUPS_H

#include "primes/factor.h"
#include "primes/window.h"

/* An entry has the fields of `lookup`, after its name. */
// clang-format off
#define LOOKUPS(EACH)                                                                              \
    EACH(is_prime, FG_TRUTH, is_prime_of, FLAG_PRIMES, NULL, NULL)                                 \
    EACH(smallest_prime_factor, FG_UP_TO_N, smallest_prime_of,                                     \
         STRIKE_PRIMES, smallest_prime_step, smallest_prime_finish)                                \
    EACH(totient, FG_UP_TO_N, totient_of, STRIKE_POWERS, totient_step, totient_finish)             \
    EACH(mobius, FG_SIGN, mobius_of, STRIKE_POWERS, mobius_step, mobius_finish)                    \
    EACH(divisor_count, FG_UP_TO_N, divisor_count_of,                                              \
         STRIKE_POWERS, divisor_count_step, divisor_count_finish)                                  \
    EACH(divisor_sum, FG_PAST_N, divisor_sum_of,                                                   \
         STRIKE_POWERS, divisor_sum_step, divisor_sum_finish)                                      \
    EACH(radical, FG_UP_TO_N, radical_of, STRIKE_POWERS, radical_step, radical_finish)
// clang-format on

typedef struct {
    fg_answers answers;
    /* Answers one n >= 1. It is best if it has no loop within the table's limit, and no branch that
     * is hard to predict, so that the CPU can overlap the successive elements of an array. */
    uint128 (*of)(const fg_table *table, uint64_t n);
    /* Answers many numbers that lie close together below 2**48. Their answers must fit int64. */
    window_sieve sieve;
} lookup;

/* Returns the type in which the answers for values of a type are given, unless the caller asks for
 * another. fastgcd/_tables/lookups.py makes the same choice. */
INLINE int default_type(fg_answers answers, int type) {
    switch (answers) {
    case FG_TRUTH:
        return 1;
    case FG_SIGN:
        return type | FG_SIGNED;
    case FG_PAST_N:
        return type == 8 ? type : 8 | FG_SIGNED;
    case FG_UP_TO_N:
        break;
    }
    return type;
}

/* Factors n, and takes a step for each prime factor, as a window would. This is the plain way to
 * answer one number. */
INLINE uint64_t by_steps(const fg_table *table, uint64_t n, step_function *step) {
    uint64_t primes[FG_MAX_FACTORS], answer = 1;
    const int count = list_primes(table, n, primes);
    prime_power q = {0};
    for (int i = 0; i < count; i++) {
        q = primes[i] == q.p ? next_power(q) : first_power(primes[i]);
        answer = step(answer, q);
    }
    return answer;
}

/* The arithmetic of fg_is_prime and fg_word_is_prime. */

INLINE uint128 is_prime_of(const fg_table *table, uint64_t n) {
    return RARELY(n > table->limit) ? fg_any_is_prime(table, n)
                                    : (uint64_t)table_is_prime(table, (uint32_t)n);
}

/* The arithmetic of fg_smallest_prime_factor and fg_word_smallest_prime_factor. */

INLINE uint64_t smallest_prime_step(uint64_t answer, prime_power q) {
    /* An answer of 1 means that no prime has been found yet. Subtracting 2 wraps it to the largest
     * value, so that any prime replaces it. */
    return min_size(answer - 2, q.p - 2) + 2;
}

INLINE uint64_t smallest_prime_finish(uint64_t answer, leftover left) {
    return left.is_even ? 2 : answer == 1 ? left.n : answer;
}

INLINE uint128 smallest_prime_of(const fg_table *table, uint64_t n) {
    if (RARELY(n > table->limit))
        return fg_any_smallest_prime(table, n);
    uint32_t is_odd = -(uint32_t)(n & 1);
    members m = members_of(table, ((uint32_t)n & is_odd) | 1);
    const uint32_t *chain = fg_small.chain;
    uint32_t least = lesser(chain[m.a >> 1], lesser(chain[m.b >> 1], chain[m.c >> 1]));
    uint32_t has_none = -(uint32_t)(least == CHAIN_END);
    return (((least >> 16 & ~has_none) | (m.large & has_none)) & is_odd) | (2 & ~is_odd);
}

/* The arithmetic of fg_totient and fg_word_totient. */

INLINE uint64_t totient_step(uint64_t answer, prime_power q) {
    return answer * (q.p - (q.exponent == 1));
}

INLINE uint64_t totient_finish(uint64_t answer, leftover left) {
    return answer * (left.prime - left.has_prime) << left.twos >> left.is_even;
}

OUT_OF_LINE uint64_t totient_by_steps(const fg_table *table, uint64_t n) {
    return by_steps(table, n, totient_step);
}

INLINE uint128 totient_of(const fg_table *table, uint64_t n) {
    if (RARELY(n > table->limit))
        return totient_by_steps(table, n);
    int twos = trailing_zeros(n);
    profiles p = profiles_of(table, (uint32_t)n >> twos);
    /* Two members may share a prime that is not a common one. This affects about 1 number in
     * 100. */
    if (RARELY(p.shared & RARE_MASK))
        return totient_by_steps(table, n);
    uint32_t product = (uint32_t)(uint16_t)p.a * (uint16_t)p.b * (uint16_t)p.c;
    product *= fg_small.common_share[((p.a | p.b | p.c) & COMMON_MASK) >> 16];
    return product * (p.large - (p.large > 1)) << twos >> (~n & 1);
}

/* The arithmetic of fg_mobius and fg_word_mobius. */

INLINE uint64_t mobius_step(uint64_t answer, prime_power q) {
    return q.exponent == 1 ? -answer : 0;
}

INLINE uint64_t mobius_finish(uint64_t answer, leftover left) {
    return answer * (1 - 2 * (left.has_prime ^ left.is_even)) & -(uint64_t)(left.twos < 2);
}

OUT_OF_LINE uint64_t mobius_by_steps(const fg_table *table, uint64_t n) {
    /* This finds 9 in 10 of the numbers whose result is 0, without factoring them. */
    if (n % 4 == 0 || n % 9 == 0 || n % 25 == 0)
        return 0;
    return by_steps(table, n, mobius_step);
}

INLINE uint128 mobius_of(const fg_table *table, uint64_t n) {
    if (RARELY(n > table->limit))
        return mobius_by_steps(table, n);
    /* The result for a multiple of 4 is 0, so it reads the entry for 1, which is in the CPU's
     * cache. */
    uint32_t squarefree = -(uint32_t)(n % 4 != 0), is_even = ~n & 1;
    profiles p = profiles_of(table, ((uint32_t)n >> is_even & squarefree) | 1);
    if (RARELY(p.shared & RARE_MASK))
        return mobius_by_steps(table, n);
    squarefree &= -(uint32_t)!((p.shared & COMMON_MASK) | ((p.a | p.b | p.c) & HAS_SQUARE));
    uint32_t is_odd = (uint32_t)((p.a ^ p.b ^ p.c) >> 63) ^ is_even ^ (p.large > 1);
    return (uint64_t)(int32_t)((1 - 2 * is_odd) & squarefree);
}

/* The arithmetic of fg_divisor_count and fg_word_divisor_count. */

INLINE uint64_t divisor_count_step(uint64_t answer, prime_power q) {
    return (uint32_t)answer / q.exponent * (q.exponent + 1);
}

INLINE uint64_t divisor_count_finish(uint64_t answer, leftover left) {
    return answer * (uint64_t)(left.twos + 1) << left.has_prime;
}

INLINE uint128 divisor_count_of(const fg_table *table, uint64_t n) {
    uint64_t primes[FG_MAX_FACTORS], count = 1, before = 1, last = 0;
    int twos = trailing_zeros(n);
    int found = list_primes(table, n >> twos, primes);
    for (int i = 0; i < found; i++) {
        /* `before` counts the divisors so far that the current prime does not divide. */
        before = primes[i] == last ? before : count;
        count += before;
        last = primes[i];
    }
    return count * (uint64_t)(twos + 1);
}

/* The arithmetic of fg_divisor_sum and fg_word_divisor_sum. The sum is the product of
 * 1 + p + ... + p**e over the prime powers p**e of n. */

INLINE uint64_t divisor_sum_step(uint64_t answer, prime_power q) {
    /* The answer is a multiple of lower_sum, so a shift and a multiplication divide that out. */
    int twos = trailing_zeros(q.lower_sum);
    return (answer >> twos) * wrapping_inverse(q.lower_sum >> twos) * (q.lower_sum + q.power);
}

INLINE uint64_t divisor_sum_finish(uint64_t answer, leftover left) {
    return answer * (left.prime + left.has_prime) * ((UINT64_C(2) << left.twos) - 1);
}

INLINE uint128 divisor_sum_of(const fg_table *table, uint64_t n) {
    uint64_t primes[FG_MAX_FACTORS], last = 0;
    int twos = trailing_zeros(n), count = list_primes(table, n >> twos, primes);
    uint128 sum = ((uint128)2 << twos) - 1;
    uint128 before = sum; /* the sum of the divisors that the current prime does not divide */
    for (int i = 0; i < count; i++) {
        before = primes[i] == last ? before : sum;
        sum = sum * primes[i] + before;
        last = primes[i];
    }
    return sum;
}

/* The arithmetic of fg_radical and fg_word_radical. */

INLINE uint64_t radical_step(uint64_t answer, prime_power q) {
    return answer * (q.exponent == 1 ? q.p : 1);
}

INLINE uint64_t radical_finish(uint64_t answer, leftover left) {
    return answer * left.prime << left.is_even;
}

INLINE uint128 radical_of(const fg_table *table, uint64_t n) {
    return by_steps(table, n >> trailing_zeros(n), radical_step) << (~n & 1);
}

/* Defines a constant such as totient_lookup for each entry, and declares its kernel. */
#define DECLARE_LOOKUP(name, answers, of, kind, step, finish)                                      \
    static const lookup name##_lookup = {answers, of, {kind, step, finish}};                       \
    fg_lookup_kernel fg_##name;
LOOKUPS(DECLARE_LOOKUP)

#endif
