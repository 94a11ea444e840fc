/* Computes the gcd or lcm of a single line, running gcds and lcms (`accumulate`), and the updates
 * of `gcd.at` and `lcm.at`. A "run" is any stretch of elements that are handled together. */
#include "simd/axis_kernels.h"
#include "words/element.h"
#include "words/word.h"

enum {
    /* How many elements at the start of a line are each likely to change its running gcd. */
    UNSTEADY_RUN = 4,
    /* How many elements to take one by one where a vector kernel has stopped. This is the most that
     * such a kernel looks at in one step. */
    SCALAR_RUN = 128,
    INT64 = 8 | FG_SIGNED
};

/* Returns x % modulus, for a modulus from 1 to TINY - 1. */
INLINE uint64_t tiny_remainder(uint64_t x, uint64_t modulus) {
    return remainder_by_reciprocal(x, modulus, fg_tiny_reciprocals[modulus]);
}

/* Returns the next value of a running gcd. Most running gcds are below TINY, and for those this
 * needs neither a division nor a loop. */
INLINE uint64_t next_gcd(uint64_t running, uint64_t x) {
    if (is_tiny_modulus(running))
        return fg_tiny_gcds[tiny_remainder(x, running)][running];
    return word_gcd(running, x);
}

INLINE divisor prepare(uint64_t value) {
    if (value <= 1)
        return (divisor){value, 1, 0, -value};
    int twos = trailing_zeros(value);
    uint64_t odd = value >> twos, bound = odd < TINY ? fg_tiny_reciprocals[odd] : UINT64_MAX / odd;
    return (divisor){value, wrapping_inverse(odd), (UINT64_C(1) << twos) - 1, bound};
}

/* Folds x into the running gcd in `d`. A running gcd changes at most 64 times, so nearly all of the
 * work is to confirm that it divides x. */
INLINE void fold_gcd(divisor *d, uint64_t x) {
    if (RARELY((x * d->inverse > d->bound) | ((x & d->low_bits) != 0)))
        *d = prepare(next_gcd(d->value, x));
}

/* Returns whether `part` is non-zero and divides `whole`. It uses a 32-bit division where it can,
 * which takes a third of the time on many CPUs. */
INLINE int divides(uint64_t part, uint64_t whole) {
    return part != 0 &&
           ((part | whole) >> 32 ? whole % part : (uint32_t)whole % (uint32_t)part) == 0;
}

/* Folds x into a running lcm, which also changes seldom. Returns 0 on overflow. */
INLINE int fold_lcm(uint64_t *running, uint64_t x) {
    return divides(x, *running) || word_lcm(*running, x, running);
}

/* Gives the same result as next_gcd, but is quicker where the gcd is unlikely to change. The CPU
 * then predicts the branch, and goes on without waiting for the remainder. */
INLINE uint64_t steady_gcd(uint64_t running, uint64_t x) {
    return running == 1 || x == 0 || divides(running, x) ? running : word_gcd(running, x);
}

/* Returns the gcd of `running` and the distances from `origin` of n elements, which lie `step`
 * elements apart. */
INLINE uint64_t gcd_of_run(uint64_t running, uint64_t origin, size_t n, size_t step, const void *a,
                           int type) {
    const size_t unprepared = n <= 2 * UNSTEADY_RUN ? n : running == 0 ? UNSTEADY_RUN : 0;
    size_t i = 0;
    for (; i < unprepared && running != 1; i++)
        running = next_gcd(running, distance(read_bits(a, type, i * step), origin, type));
    if (i == n || running == 1)
        return running;
    divisor d = prepare(running);
    while (i < n && d.value != 1) {
        if (step == 1 && n - i >= VECTOR_RUN) {
            const divisor copy = d; /* so that d can stay in registers */
            i = fg_kernels->axes->skip_multiples(&copy, origin, (input){a, type}, i, n);
        }
        for (size_t stop = min_size(n, i + SCALAR_RUN); i < stop && d.value != 1; i++)
            fold_gcd(&d, distance(read_bits(a, type, i * step), origin, type));
    }
    return d.value;
}

/* Folds n elements, which lie `step` elements apart, into a running lcm. Returns 0 if the result is
 * above 2**64 - 1. */
INLINE int lcm_of_run(uint64_t *running, size_t n, size_t step, const void *a, int type) {
    int fits = 1;
    for (size_t i = 0; i < n && !(fits && *running == 0); i++) {
        uint64_t x = read_magnitude(a, type, i * step);
        if (x == 0) { /* the lcm is then 0, even after an overflow */
            *running = 0;
            fits = 1;
        } else if (fits)
            fits = fold_lcm(running, x);
    }
    return fits;
}

FAST_SHIFTS static int fold_run(int fold, uint64_t *running, uint64_t origin, size_t n, size_t step,
                                const void *a, int type) {
    if (fold == FG_LCM)
        return type == INT64 ? lcm_of_run(running, n, step, a, INT64)
                             : lcm_of_run(running, n, step, a, type);
    if (type == INT64 && origin == 0)
        *running = gcd_of_run(*running, 0, n, step, a, INT64);
    else
        *running = gcd_of_run(*running, origin, n, step, a, type);
    return 1;
}

uint64_t fg_step(uint64_t running, uint64_t origin, size_t n, const void *a, int type) {
    fold_run(FG_STEP, &running, origin, n, 1, a, type);
    return running;
}

int finish_line(const lines *l, size_t i, size_t done, uint64_t *running) {
    const size_t start = start_of(l, i);
    const size_t length = l->starts ? l->lengths[i] : l->length;
    const uint64_t origin = l->fold == FG_STEP ? read_bits(l->a.data, l->a.type, start) : 0;
    const void *rest = element_address(l->a.data, l->a.type, start + done * l->step);
    return fold_run(l->fold, running, origin, length - done, l->step, rest, l->a.type);
}

INLINE void fill(output out, size_t n, uint64_t value) {
#define FILL(T)                                                                                    \
    for (size_t i = 0; i < n; i++)                                                                 \
    ((T *)out.data)[i] = (T)value
    FOR_TYPE(out.type & FG_SIZE, FILL);
#undef FILL
}

/* The state of an accumulation over an array of shape (any, length, inner). A "row" is `inner`
 * consecutive elements. A "slab" is the `length` rows that are accumulated together, so each result
 * depends on the one in the row above, except in the first row of a slab. */
typedef struct {
    int lcm;
    size_t inner, slab; /* the number of elements in a row, and in a slab */
    size_t within;      /* how many elements of the current slab are done */
    input a;
    output out; /* `a` and `out` point at the next element */
} scan;

INLINE const void *row_above(const scan *s) {
    return (char *)s->out.data - s->inner * (s->out.type & FG_SIZE);
}

/* Accumulates the next n elements one at a time. Like scan_by_element and scan_row, it returns the
 * first element whose result does not fit, or n. */
INLINE size_t scan_elements(const scan *s, int lcm, size_t n, int type, int out_type) {
    const size_t inner = s->inner, slab = s->slab;
    const void *const a = s->a.data;
    void *const out = s->out.data;
#define ABOVE(i)                                                                                   \
    read_bits(element_address(out, out_type, i) - inner * (out_type & FG_SIZE), out_type, 0)
    size_t i = 0;
    /* `start` is the index at which the current slab begins, which may be negative for the
     * first. */
    for (int64_t start = -(int64_t)s->within; i < n; start += (int64_t)slab) {
        const int64_t stop = (int64_t)min_size(n, (size_t)start + slab);
        const int64_t second_row = start + (int64_t)inner;
        const int64_t steady = lcm ? start : start + UNSTEADY_RUN * (int64_t)inner;
        for (; (int64_t)i < second_row && i < n; i++)
            if (!write_magnitude(out, out_type, i, read_magnitude(a, type, i)))
                return i;
        for (; (int64_t)i < steady && (int64_t)i < stop; i++)
            if (!write_magnitude(out, out_type, i, next_gcd(ABOVE(i), read_magnitude(a, type, i))))
                return i;
        for (; (int64_t)i < stop; i++) {
            uint64_t running = ABOVE(i);
            if (!lcm)
                running = steady_gcd(running, read_magnitude(a, type, i));
            else if (!fold_lcm(&running, read_magnitude(a, type, i)))
                return i;
            if (!write_magnitude(out, out_type, i, running))
                return i;
        }
    }
#undef ABOVE
    return n;
}

FAST_SHIFTS static size_t scan_by_element(const scan *s, size_t n) {
    const int type = s->a.type;
    if (type != s->out.type)
        return scan_elements(s, s->lcm, n, type, s->out.type);
#define TYPED(constant)                                                                            \
    return s->lcm ? scan_elements(s, 1, n, constant, constant)                                     \
                  : scan_elements(s, 0, n, constant, constant)
    FOR_CONSTANT_TYPE(type);
#undef TYPED
}

/* Accumulates the next n elements, which must all be in one row, with a vector kernel. */
static size_t scan_row(const scan *s, size_t n) {
    const uint64_t identity = (uint64_t)s->lcm;
    input above = {&identity, 8 | FG_REPEAT};
    if (s->within >= s->inner)
        above = (input){row_above(s), s->out.type};
    const elementwise_job job = {n, above, s->a, {s->out}, NULL};
    elementwise_kernel *gcd =
        s->within < 2 * s->inner ? fg_kernels->gcd : fg_kernels->axes->running_gcd;
    return fg_run(s->lcm ? fg_kernels->lcm : gcd, &job);
}

/* Writes the results for as many of the next n elements of a slab as it can quickly show to leave
 * the running value unchanged, and returns how many that is. This works only if the previous
 * `inner` results are all equal, which in most arrays they soon are. */
static size_t skip_unchanged(const scan *s, size_t n) {
    if (s->within < s->inner)
        return 0;
    const void *above = row_above(s);
    const uint64_t running = read_bits(above, s->out.type, 0);
    for (size_t i = 1; i < s->inner; i++)
        if (read_bits(above, s->out.type, i) != running)
            return 0;
    if (running != !s->lcm) { /* nothing changes a gcd of 1 or an lcm of 0 */
        if (s->lcm)
            return 0;
        const divisor d = prepare(running);
        n = fg_kernels->axes->skip_multiples(&d, 0, s->a, 0, n);
    }
    fill(s->out, n, running);
    return n;
}

INLINE void advance(scan *s, size_t n) {
    s->a.data = element_address(s->a.data, s->a.type, n);
    s->out.data = element_address(s->out.data, s->out.type, n);
    s->within += n;
    if (s->within >= s->slab)
        s->within %= s->slab;
}

size_t fg_accumulate(int lcm, size_t length, size_t inner, size_t start, size_t n, const void *a,
                     int type, void *out, int out_type) {
    /* Vectors pay off across rows of at least WIDE_ROW elements, and along lines of at least
     * LONG_LINE. */
    enum { WIDE_ROW = 40, LONG_LINE = 64 };
    if (n == 0)
        return 0;
    const output rest = {element_address(out, out_type, start), out_type};
    scan s = {lcm, inner, length * inner, start % (length * inner), {a, type}, rest};
    for (size_t done = 0; done < n;) {
        size_t run = n - done;
        if (inner >= WIDE_ROW)
            run = min_size(run, inner - s.within % inner);
        else if (length >= LONG_LINE) {
            const size_t in_slab = min_size(run, s.slab - s.within);
            const size_t skipped = skip_unchanged(&s, in_slab);
            run = min_size(in_slab - skipped, s.within ? SCALAR_RUN * inner : VECTOR_RUN * inner);
            advance(&s, skipped);
            done += skipped;
        }
        const size_t answered = inner >= WIDE_ROW ? scan_row(&s, run) : scan_by_element(&s, run);
        if (answered < run)
            return done + answered;
        advance(&s, run);
        done += run;
    }
    return n;
}

INLINE size_t reduce_at(int lcm, size_t n, const int64_t *slots, const void *b, int b_type,
                        size_t size, void *target, int type) {
    for (size_t i = 0; i < n; i++) {
        PREFETCH((uintptr_t)(slots + i) + 2048);
        PREFETCH((uintptr_t)element_address(b, b_type, i) + 2048);
        size_t slot = (size_t)slots[i];
        slot += slot >> 63 ? size : 0;
        if (slot >= size)
            return i;
        uint64_t running = read_magnitude(target, type, slot), x = read_magnitude(b, b_type, i);
        if (lcm && !fold_lcm(&running, x))
            return i;
        if (!lcm)
            running = steady_gcd(running, x);
        if (running > type_max(type))
            return i;
        write_bits(target, type, slot, running);
    }
    return n;
}

FAST_SHIFTS size_t fg_reduce_at(int lcm, size_t n, const int64_t *slots, const void *b, int b_type,
                                size_t size, void *target, int type) {
    /* The most common types get their own copies of the loop, which do not test the type. */
    if (!lcm && b_type == INT64 && type == INT64)
        return reduce_at(0, n, slots, b, INT64, size, target, INT64);
    if (!lcm && b_type == INT64 && type == 8)
        return reduce_at(0, n, slots, b, INT64, size, target, 8);
    return reduce_at(lcm, n, slots, b, b_type, size, target, type);
}
