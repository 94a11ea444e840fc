/* Runs the lookups of lookups.h, on each element of an array or on one value. It also splits values
 * into their triples, and lists their prime factors. */
#include "lookups.h"

#include "table.h"
#include "words/element.h"

enum {
    /* How many values are converted to 64 bits at a time, so that the main loop needs one type
     * only. */
    BATCH = 256,
    AHEAD = 16, /* How many values in advance a table entry is prefetched. */
    /* How much work one call may spend on values above the table's limit, in units of about 10
     * ns. */
    MAX_EFFORT = 1 << 23,
    /* The cost of one primality test, in the same units. */
    TEST_EFFORT = 64
};

FAST_SHIFTS uint64_t fg_word_table_gcd(const fg_table *table, uint64_t a, uint64_t b) {
    return table_gcd(table, a, b);
}

uint64_t fg_word_decompose(const fg_table *table, uint64_t n, uint64_t *factors) {
    triple t = table_decompose(table, (uint32_t)n);
    factors[0] = t.a;
    factors[1] = t.b;
    return t.c;
}

size_t fg_decompose(const fg_table *table, size_t n, const void *values, int type, void *a,
                    int a_type, void *b, int b_type, void *c, int c_type) {
    for (size_t i = 0; i < n; i++) {
        uint64_t value = read_bits(values, type, i);
        if (value == 0 || value > table->limit)
            return i;
        triple t = table_decompose(table, (uint32_t)value);
        if (!write_magnitude(a, a_type, i, t.a) || !write_magnitude(b, b_type, i, t.b) ||
            !write_magnitude(c, c_type, i, t.c))
            return i;
    }
    return n;
}

static void read_batch(uint64_t *restrict batch, const void *values, int type, size_t start,
                       size_t count) {
    const void *from = element_address(values, type, start);
#define READ(T)                                                                                    \
    for (size_t i = 0; i < count; i++)                                                             \
    batch[i] = (uint64_t)((const T *)from)[i]
    if (type & FG_REPEAT)
        for (size_t i = 0; i < count; i++)
            batch[i] = read_bits(from, type, 0);
    else
        FOR_TYPE(type, READ)
#undef READ
}

static void write_batch(const uint64_t *restrict batch, void *out, int type, size_t start,
                        size_t count) {
    void *to = element_address(out, type, start);
#define WRITE(T)                                                                                   \
    for (size_t i = 0; i < count; i++)                                                             \
    ((T *)to)[i] = (T)batch[i]
    FOR_TYPE(type & FG_SIZE, WRITE);
#undef WRITE
}

/* Estimates the cost of factoring n. Pollard's rho method takes about n**(1/4) steps at worst. */
INLINE int64_t factoring_effort(uint64_t n) { return INT64_C(1) << bit_length(n) / 4; }

/* Prefetches the table entry for the odd part of a value. Any value is safe, since a prefetch never
 * faults. */
INLINE void fetch_entry(const fg_table *table, uint64_t value) {
    uint32_t odd = (uint32_t)value >> trailing_zeros(value | 1u << 31);
    PREFETCH((uintptr_t)table->factors + 2 * (uintptr_t)odd);
}

/* Returns the largest answer that a type holds. A negative answer counts as its 64 bits. */
INLINE uint64_t largest_answer(fg_answers answers, int type) {
    if (answers == FG_SIGN)
        return type & FG_SIGNED ? UINT64_MAX : 1;
    return type_max(type);
}

/* The arguments and the progress of one call on an array. */
typedef struct {
    fg_table table;
    const void *values;
    void *out;
    int type, out_type;
    int64_t effort; /* the work spent so far, to compare with MAX_EFFORT */
} job;

/* Answers the values from `start` on, one by one. Returns the index of the first that it did not
 * answer, or `stop`. */
INLINE size_t answer_each(job *j, const lookup *asked, uint64_t *batch, size_t start, size_t stop) {
    const uint64_t largest = largest_answer(asked->answers, j->out_type);
    for (; start < stop; start += BATCH) {
        size_t count = min_size(BATCH, stop - start), i = 0;
        read_batch(batch, j->values, j->type, start, min_size(BATCH + AHEAD, stop - start));
        for (; i < count; i++) {
            uint64_t value = batch[i];
            fetch_entry(&j->table, batch[i + AHEAD]);
            /* Without these prefetches, read_batch and write_batch would wait for memory. */
            if (i % 8 == 0) {
                PREFETCH((uintptr_t)element_address(j->values, j->type, start + i) +
                         8 * (BATCH + AHEAD));
                PREFETCH(element_address(j->out, j->out_type, start + i));
            }
            if (RARELY(value - 1 >= j->table.limit)) {
                if (value == 0 || is_negative(value, j->type)) {
                    if (asked->answers != FG_TRUTH && value != 0)
                        break;
                    batch[i] = 0;
                    continue;
                }
                if (j->effort > MAX_EFFORT)
                    break;
                j->effort +=
                    asked->sieve.kind == FLAG_PRIMES ? TEST_EFFORT : factoring_effort(value);
            }
            uint128 answer = asked->of(&j->table, value);
            if (RARELY(answer > largest))
                break;
            batch[i] = (uint64_t)answer;
        }
        write_batch(batch, j->out, j->out_type, start, i);
        if (i < count)
            return start + i;
    }
    return stop;
}

/* Answers the values from `start` on by reading the sieved window. Returns the index of the first
 * value that lies outside the window or whose answer does not fit, or `stop`. */
INLINE size_t answer_inside(job j, const lookup *asked, window w, size_t start, size_t stop) {
#define INSIDE(T, out_type, largest)                                                               \
    UNROLLED_BY(4)                                                                                 \
    for (; start < stop; start++) {                                                                \
        uint64_t value = (uint64_t)((const T *)j.values)[start];                                   \
        prefetch_ahead((const T *)j.values + start, sizeof(T));                                    \
        if (RARELY(value - w.first >= w.width))                                                    \
            break;                                                                                 \
        uint64_t answer = answer_from_window(&w, &asked->sieve, value);                            \
        if (RARELY(answer > largest))                                                              \
            break;                                                                                 \
        write_bits(j.out, out_type, start, answer);                                                \
    }
/* The default type holds every answer and is known to the compiler, which saves a tenth of the
 * time. */
#define IN_DEFAULT_TYPE(T) INSIDE(T, default_type(asked->answers, sizeof(T)), UINT64_MAX)
#define IN_ANY_TYPE(T) INSIDE(T, j.out_type, largest_answer(asked->answers, j.out_type))
    if (j.out_type == default_type(asked->answers, j.type))
        FOR_TYPE(j.type, IN_DEFAULT_TYPE)
    else
        FOR_TYPE(j.type, IN_ANY_TYPE)
#undef IN_ANY_TYPE
#undef IN_DEFAULT_TYPE
#undef INSIDE
    return start;
}

/* Answers n values, and returns how many it could. It splits them into runs, and fg_choose_window
 * decides for each run whether to sieve a window (see window.h). Values that no window covers are
 * answered one by one. */
INLINE size_t answer_all(job j, const lookup *asked, size_t n) {
    fg_prepare_small_factors();
    uint64_t batch[BATCH + AHEAD] = {0};
    window w = {0};
    const int writes_flags = asked->sieve.kind == FLAG_PRIMES && (j.out_type & FG_SIZE) == 1;
    size_t done = writes_flags && n ? fg_flag_consecutive(n, j.values, j.type, j.out) : 0;
    size_t run_end = done, stop = done;
    while (done == stop && done < n) {
        if (done == run_end) {
            run_end += fg_choose_window(&w, cell_size_of(&asked->sieve), j.table.limit, n - done,
                                        element_address(j.values, j.type, done), j.type);
            if (w.width && !sieve_window(&w, &asked->sieve))
                w.width = 0;
        }
        stop = run_end;
        if (w.width) {
            done = answer_inside(j, asked, w, done, run_end);
            stop = min_size(done + 1, run_end);
        }
        done = answer_each(&j, asked, batch, done, stop);
    }
    free(w.cells);
    return done;
}

INLINE uint64_t answer_word(const fg_table *table, const lookup *asked, uint64_t n) {
    fg_prepare_small_factors();
    uint128 answer = n ? asked->of(table, n) : 0;
    return answer >> 64 ? 0 : (uint64_t)answer;
}

/* Defines the two functions of a lookup, such as fg_totient and fg_word_totient. */
#define DEFINE_FUNCTIONS(name, ...)                                                                \
    FAST_SHIFTS size_t fg_##name(const fg_table *table, size_t n, const void *values, int type,    \
                                 void *out, int out_type) {                                        \
        return answer_all((job){*table, values, out, type, out_type, 0}, &name##_lookup, n);       \
    }                                                                                              \
    FAST_SHIFTS static uint64_t fg_word_##name(const fg_table *table, uint64_t n) {                \
        return answer_word(table, &name##_lookup, n);                                              \
    }
LOOKUPS(DEFINE_FUNCTIONS)

const fg_lookup *fg_lookup_at(size_t index) {
#define DESCRIBE(name, answers, ...) {#name, answers, fg_##name, fg_word_##name},
    static const fg_lookup all[] = {LOOKUPS(DESCRIBE)};
    return index < sizeof all / sizeof *all ? &all[index] : NULL;
}

FAST_SHIFTS size_t fg_prime_factors(const fg_table *table, size_t n, const void *values, int type,
                                    uint64_t *primes, size_t room, int64_t *ends) {
    fg_prepare_small_factors();
    uint64_t batch[BATCH + AHEAD] = {0};
    int64_t effort = 0;
    size_t used = 0;
    for (size_t i = 0; i < n; i++) {
        if (i % BATCH == 0)
            read_batch(batch, values, type, i, min_size(BATCH + AHEAD, n - i));
        uint64_t value = batch[i % BATCH];
        fetch_entry(table, batch[i % BATCH + AHEAD]);
        if (value == 0 || is_negative(value, type) || effort > MAX_EFFORT ||
            room - used < FG_MAX_FACTORS)
            return i;
        effort += factoring_effort(value);
        used += (size_t)list_primes(table, value, primes + used);
        ends[i] = (int64_t)used;
    }
    return n;
}
