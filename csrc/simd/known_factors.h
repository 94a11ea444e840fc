/* The gcds of many values with one value, whose prime powers are found once. Each power then costs
 * one test of divisibility, which is a product and a comparison, and no loop of Euclid is run. */

enum { MOST_ODD_POWERS = 20 }; /* No value below 2**32 has more, since 3**21 is past that. */

/* x is a multiple of the power if x * inverse <= bound, modulo 2**32. The `divisor` of
 * axis_kernels.h explains why. */
typedef struct {
    uint32_t prime, inverse, bound;
} prime_power;

typedef struct {
    int is_first; /* whether the known value is the first operand of the job */
    uint32_t value, odd_part, odd_inverse;
    int count;
    prime_power powers[MOST_ODD_POWERS];
} known_factors;

OUT_OF_LINE void find_odd_powers(known_factors *known) {
    uint32_t rest = known->odd_part;
    known->count = 0;
    for (uint32_t trial = 3; rest > 1; trial += 2) {
        uint32_t prime = (uint64_t)trial * trial > rest ? rest : trial;
        for (uint32_t power = prime; rest % prime == 0; power *= prime) {
            rest /= prime;
            const uint32_t inverse = (uint32_t)wrapping_inverse(power);
            known->powers[known->count++] = (prime_power){prime, inverse, UINT32_MAX / power};
        }
    }
}

/* Factors a repeated operand into `known`. Returns 0 if there is none from 1
 * to 2**32 - 1, or if the job is too short to repay the trial divisions. */
INLINE int factor_repeated(const elementwise_job *job, known_factors *known) {
    enum { ELEMENTS_A_DIVISOR = 8 }; /* so that factoring adds a cycle or two to each at most */
    known->is_first = !(job->b.type & FG_REPEAT);
    const input in = known->is_first ? job->a : job->b;
    const uint64_t affordable = min_size(job->n / ELEMENTS_A_DIVISOR, UINT32_MAX);
    if (!(in.type & FG_REPEAT) || affordable == 0)
        return 0;
    const uint64_t value = read_magnitude(in.data, in.type, 0);
    if (value == 0 || value > UINT32_MAX)
        return 0;
    known->value = (uint32_t)value;
    known->odd_part = known->value >> trailing_zeros(value);
    if (known->odd_part > affordable * affordable)
        return 0;
    known->odd_inverse = (uint32_t)wrapping_inverse(known->odd_part);
    find_odd_powers(known);
    return 1;
}

/* Multiplies g by the gcd of x and the odd part: by one prime for each power that divides x. */
INLINE void times_odd_gcd(const known_factors *known, vu32 *restrict g, const vu32 *restrict x) {
    for (int i = 0; i < known->count; i++) {
        const prime_power power = known->powers[i];
        EACH (k, CHAINS) {
            vu32 is_multiple = (vu32)(x[k] * power.inverse <= power.bound);
            g[k] += g[k] * (is_multiple & (power.prime - 1));
        }
    }
}

/* Returns the power of two in the gcd. The known value has one of its low 32 bits set, so the
 * higher bits of x do not matter. */
INLINE vu32 shared_twos(const known_factors *known, vu32 x) {
    vu32 both = x | known->value;
    return both & -both;
}

/* A value below 2**32 that has the same gcd with the odd part. This is Montgomery's reduction: it
 * takes off the multiple that has the same low half, and drops the power of two that is left. */
INLINE vu64 shortened(const known_factors *known, vu64 x) {
    vu64 times = multiply_halves(x & UINT32_MAX, SPLAT(vu64, (uint64_t)known->odd_inverse));
    vu64 multiple = multiply_halves(times & UINT32_MAX, SPLAT(vu64, (uint64_t)known->odd_part));
    return abs_64((x >> 32) - (multiple >> 32));
}

INLINE void shorten_group(const known_factors *known, vu32 *small, const any_vu64 *x, int type) {
    EACH (k, CHAINS) {
        const vu64 even = type & FG_SIGNED ? abs_64(x[2 * k]) : x[2 * k];
        const vu64 odd = type & FG_SIGNED ? abs_64(x[2 * k + 1]) : x[2 * k + 1];
        small[k] = interleave(shortened(known, even), shortened(known, odd));
    }
}

/* Sets g, which may be x, to the gcds of a group. `type` says whether the lanes of x are signed. */
INLINE void gcd_by_factors_64(const known_factors *known, vu64 *g, const any_vu64 *x, int type) {
    vu32 small_g[CHAINS], small_x[CHAINS];
    narrow_group(small_x, x);
    EACH (k, CHAINS) /* A value and its negative have the same trailing zeros. */
        small_g[k] = shared_twos(known, small_x[k]);
    if (any(or_vectors(x) >> 32))
        shorten_group(known, small_x, x, type);
    times_odd_gcd(known, small_g, small_x);
    widen_group(g, small_g);
}

/* Answers a group of the operand that is not repeated. Returns the first that does not fit. */
INLINE size_t gcd_by_factors_group(const known_factors *known, input in, output out, size_t start,
                                   size_t count) {
    if (in.type & 8) {
        vu64 x[WIDE];
        load_64(x, in, start, count);
        gcd_by_factors_64(known, x, x, in.type);
        return store_magnitudes_64(x, out, start, count);
    }
    vu32 x[CHAINS], g[CHAINS];
    load_magnitudes_32(x, in, start, count);
    EACH (k, CHAINS)
        g[k] = shared_twos(known, x[k]);
    times_odd_gcd(known, g, x);
    return store_magnitudes_32(g, out, start, count);
}

OUT_OF_LINE size_t gcd_by_factors(const known_factors *known, size_t n, input in, output out) {
    size_t start = 0;
    /* With constant types, the usual case stays in registers, and every gcd is known to fit. */
    if (in.type == (8 | FG_SIGNED) && out.type & 8)
        for (; start + GROUP <= n; start += GROUP)
            gcd_by_factors_group(known, (input){in.data, 8 | FG_SIGNED}, (output){out.data, 8},
                                 start, GROUP);
    for (; start < n; start += GROUP) {
        const size_t count = min_size(GROUP, n - start);
        const size_t answered = gcd_by_factors_group(known, in, out, start, count);
        if (answered < count)
            return start + answered;
    }
    return n;
}
