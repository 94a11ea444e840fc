/* Chooses a window for the values of an array. window.h explains what a window is. A "run" is a
 * stretch of the array for which one window is chosen. */
#include "window.h"

enum {
    /* Fewer values than this are not worth the sampling and the allocations. */
    FEWEST_VALUES = 512,
    /* The range of a run is guessed from about this many samples, so that the run itself is read
     * only once. */
    SAMPLES = 64,
    CACHED_BYTES = 1 << 19, /* a window this large stays in the L2 cache */
    MOST_BYTES = 1 << 24,
    /* The bound on the square root of a window's end. The primes up to it take 8 MB. */
    MOST_ROOT = 1 << 24,
    /* Sieving this many bytes takes less time than answering the easiest value on its own. */
    BYTES_PER_VALUE = 64,
    /* Striking with the primes in a range of this length also takes less time than answering one
     * value on its own, because a large square root means values that are hard to factor. */
    ROOT_PER_VALUE = 128,
    STRETCH = 32 /* How many values counting_up compares at a time. */
};

typedef struct {
    uint64_t first, last;
    int past_the_table; /* how many samples were above the table's limit */
} span;

/* Guesses from samples the range in which the positive ones among n values lie. The span is empty
 * (first > last) if no sample is positive. */
static span sampled_span(size_t n, const void *values, int type, uint32_t limit) {
    span seen = {.first = UINT64_MAX};
    int rises = 0, falls = 0;
    uint64_t before = read_bits(values, type, 0);
    for (size_t k = 0; k <= SAMPLES; k++) {
        uint64_t value = read_bits(values, type, k * (n - 1) / SAMPLES);
        if (is_negative(value, type))
            continue;
        rises |= value > before;
        falls |= value < before;
        seen.first = min_size(seen.first, value);
        seen.last = value > seen.last ? value : seen.last;
        seen.past_the_table += value > limit;
        before = value;
    }
    /* If the values are unsorted, the samples miss each end of their range by 1 / SAMPLES of its
     * width on average, so the span is widened. */
    uint64_t margin = rises && falls ? (seen.last - seen.first) / (SAMPLES / 4) : 0;
    seen.first = seen.first > margin ? seen.first - margin : 1;
    seen.last += min_size(margin, ~seen.last);
    return seen;
}

/* Returns whether sieving a span is quicker than answering `count` of its values one by one. */
static int pays(span s, size_t cell_size, size_t count) {
    if (s.first > s.last)
        return 0;
    const uint64_t width = s.last - s.first, root = floor_root(s.last);
    /* Values within the table's limit are quick to look up. To be quicker still, a window must fit
     * the CPU's caches, have few numbers that nobody asks for, and hold several multiples of each
     * prime that strikes it. */
    if (s.past_the_table < SAMPLES / 4)
        return width < 4 * CACHED_BYTES / cell_size && width < 2 * count && root < count / 4;
    return root < min_size(MOST_ROOT, count * ROOT_PER_VALUE) &&
           width < min_size(MOST_BYTES, count * BYTES_PER_VALUE) / cell_size;
}

/* Makes room for the cells of a span, or leaves no window if memory runs out. */
static void move_window(window *w, size_t cell_size, span to) {
    w->first = to.first;
    w->width = to.last - to.first + 1;
    if (w->room < w->width * cell_size) {
        free(w->cells);
        w->cells = malloc(w->width * cell_size);
        w->room = w->cells ? w->width * cell_size : 0;
    }
    if (!w->cells)
        w->width = 0;
}

size_t fg_choose_window(window *w, size_t cell_size, uint32_t limit, size_t n, const void *values,
                        int type) {
    w->width = 0;
    if (n < FEWEST_VALUES || type & FG_REPEAT)
        return n;
    /* A run is made at least as long as the square root of its values, where memory allows.
     * Otherwise listing and starting the primes would cost more than their strikes. */
    uint64_t root = floor_root(read_magnitude(values, type, 0) | 1);
    size_t run = CACHED_BYTES / cell_size;
    run = root > run ? min_size(root, MOST_BYTES / cell_size) : run;
    run = n < run + run / 2 ? n : run;
    span s = sampled_span(run, values, type, limit);
    if (run < n && (s.last - s.first > run || !pays(s, cell_size, run))) {
        /* If the values are unsorted, one window may serve the whole array and not just this
         * run. */
        span whole = sampled_span(n, values, type, limit);
        if ((whole.last - whole.first) / 2 <= s.last - s.first) {
            s = whole;
            run = n;
        }
    }
    if (pays(s, cell_size, run))
        move_window(w, cell_size, s);
    return run;
}

/* Returns how many of the n values are first, first + 1, first + 2 and so on, rounded down to a
 * multiple of STRETCH. */
static size_t counting_up(uint64_t first, size_t n, const void *values, int type) {
    size_t done = 0;
#define COMPARE(T)                                                                                 \
    for (; done + STRETCH <= n; done += STRETCH) {                                                 \
        const T *stretch = (const T *)values + done;                                               \
        prefetch_ahead(stretch, STRETCH * sizeof(T));                                              \
        T differences = 0;                                                                         \
        UNROLLED_BY(4)                                                                             \
        for (size_t i = 0; i < STRETCH; i++)                                                       \
            differences |= stretch[i] ^ (T)(first + done + i);                                     \
        if (differences)                                                                           \
            break;                                                                                 \
    }
    FOR_TYPE(type & FG_SIZE, COMPARE)
#undef COMPARE
    return done;
}

size_t fg_flag_consecutive(size_t n, const void *values, int type, uint8_t *flags) {
    uint64_t first = read_bits(values, type, 0);
    if (n < FEWEST_VALUES || type & FG_REPEAT || is_negative(first, type))
        return 0;
    size_t before_wrapping = min_size(n - 1, type_max(type) - first) + 1;
    size_t count = counting_up(first, min_size(before_wrapping, FG_PRIMES_SPAN), values, type);
    if (count < FEWEST_VALUES)
        return 0;
    memset(flags, 0, count);
    return fg_flag_primes(first, first + (count - 1), flags) ? count : 0;
}
