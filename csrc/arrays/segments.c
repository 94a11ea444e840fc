/* Reduces many lines at once. It describes the rows or columns of a matrix, or the segments of
 * `reduceat`, as lines for the kernels to fold. It also divides rows by their gcds. */
#include "simd/axis_kernels.h"
#include "words/element.h"

/* How many lines are folded at a time. It is a multiple of the number that a vector kernel takes at
 * once, on every instruction set. */
enum { BATCH = 384 };

/* Describes n lines of equal length, where element j of line i is a[i * gap + j * step]. */
INLINE lines even_lines(int fold, size_t n, size_t gap, size_t length, size_t step, input a) {
    return (lines){fold, n, a, length, length, step, gap, NULL, NULL, NULL};
}

/* Folds each line. Returns the first line whose result does not fit, or the number of lines. */
static size_t fold_lines(const lines *l, void *out, int out_type) {
    /* Up to this many lines are quicker one by one than in a call of the vector kernel. */
    enum { FEW_LINES = 8 };
    if (l->n > FEW_LINES) {
        float_state caller = enter_float_state();
        size_t answered = fg_kernels->axes->fold_lines(l, (output){out, out_type});
        leave_float_state(caller);
        return answered;
    }
    for (size_t i = 0; i < l->n; i++) {
        uint64_t running = l->earlier ? l->earlier[i] : l->fold == FG_LCM;
        if (!finish_line(l, i, 0, &running) || !write_magnitude(out, out_type, i, running))
            return i;
    }
    return l->n;
}

static size_t fold_into(lines l, uint64_t *running) {
    l.earlier = running;
    return fold_lines(&l, running, 8);
}

size_t fg_reduce_rows(int lcm, size_t n, size_t length, const void *a, int type,
                      uint64_t *running) {
    return fold_into(even_lines(lcm, n, length, length, 1, (input){a, type}), running);
}

/* Folds the columns of a narrow matrix into `running`. Its few columns would leave vector lanes
 * empty, so this treats several rows as one wide row, and combines the results afterwards. Returns
 * how many rows it folded. That is 0 if the matrix does not suit this method, or if an lcm
 * overflows, since it cannot tell which column is the first to do so. */
static size_t fold_wide_rows(int lcm, size_t n, size_t length, input a, uint64_t *running) {
    /* Each lane starts with one or two full gcd computations, so fewer wide rows would not pay. */
    enum { FEWEST_WIDE_ROWS = 8 };
    const size_t rows = BATCH / n, width = rows * n;
    if (rows < 2 || length < FEWEST_WIDE_ROWS * rows)
        return 0;
    uint64_t wide[BATCH];
    /* Folding the same value in several times does not change a gcd or an lcm. */
    for (size_t i = 0; i < width; i++)
        wide[i] = i < n ? running[i] : wide[i - n];
    if (fold_into(even_lines(lcm, width, 1, length / rows, width, a), wide) < width ||
        fold_into(even_lines(lcm, n, 1, rows, n, (input){wide, 8}), running) < n)
        return 0;
    return length - length % rows;
}

size_t fg_reduce_columns(int lcm, size_t n, size_t length, const void *a, int type,
                         uint64_t *running) {
    const size_t done = n ? fold_wide_rows(lcm, n, length, (input){a, type}, running) : 0;
    if (done == length)
        return n;
    const input rest = {element_address(a, type, done * n), type};
    return fold_into(even_lines(lcm, n, 1, length - done, n, rest), running);
}

size_t fg_reduce_strided(int fold, size_t n, size_t gap, size_t length, size_t step, const void *a,
                         int type, void *out, int out_type) {
    const int may_be_tiny = fold == FG_GCD && step == 1 && gap == length;
    const size_t tiny = may_be_tiny ? answer_tiny_rows(0, n, length, a, type, out, out_type) : 0;
    const input rest = {element_address(a, type, tiny * gap), type};
    const lines l = even_lines(fold, n - tiny, gap, length, step, rest);
    return tiny + fold_lines(&l, element_address(out, out_type, tiny), out_type);
}

size_t fg_reduce_lines(int fold, size_t n, size_t length, const void *a, int type, void *out,
                       int out_type) {
    return fg_reduce_strided(fold, n, length, length, 1, a, type, out, out_type);
}

/* Folds segments whose lengths add up to `total`. If they have equal lengths and follow each other
 * without gaps, they are the rows of a matrix, which are quicker to fold. */
static size_t fold_segments(const lines *l, size_t total, void *out, int out_type) {
    /* A segment of two or more elements ends where the next one starts, or at the end of its row.
     * So such segments are in ascending order, and they have no gaps if they span just `total`
     * elements. */
    if (l->n && l->length > 1 && total == l->n * l->length &&
        l->starts[l->n - 1] + l->length - l->starts[0] == total) {
        const void *rows = element_address(l->a.data, l->a.type, l->starts[0]);
        return fg_reduce_lines(l->fold, l->n, l->length, rows, l->a.type, out, out_type);
    }
    return fold_lines(l, out, out_type);
}

size_t fg_reduceat(int fold, size_t start, size_t n, const int64_t *indices, size_t k,
                   size_t length, const void *a, int type, void *out, int out_type) {
    /* Fewer than BATCH segments are described at a time, because this frame lies under those of
     * the kernels on what may be a small stack. They still make whole vector groups. */
    enum { MOST_SEGMENTS = 256 };
    const size_t batch = MOST_SEGMENTS - MOST_SEGMENTS % fg_kernels->group;
    size_t starts[MOST_SEGMENTS], lengths[MOST_SEGMENTS], row = start / k * length, i = start % k;
    for (size_t at = 0; at < n; at += batch) {
        const size_t wanted = min_size(batch, n - at);
        size_t count = 0, shortest = length, total = 0;
        for (; count < wanted; count++) {
            const size_t first = (size_t)indices[i++];
            const size_t next = i < k ? (size_t)indices[i] : length;
            if (RARELY(first >= length || next > length))
                break;
            starts[count] = row + first;
            lengths[count] = RARELY(next <= first) ? 1 : next - first;
            shortest = min_size(shortest, lengths[count]);
            total += lengths[count];
            if (RARELY(i == k)) {
                i = 0;
                row += length;
            }
        }
        const lines l = {fold, count, {a, type}, shortest, total / wanted,
                         1,    0,     starts,    lengths,  NULL};
        const size_t answered =
            fold_segments(&l, total, element_address(out, out_type, at), out_type);
        if (answered < wanted)
            return at + answered;
    }
    return n;
}

size_t fg_divide_evenly(size_t n, const void *a, int type, const void *divisors, int divisor_type,
                        void *out, int out_type) {
    if (n >= VECTOR_RUN) {
        elementwise_job job = {n, {a, type}, {divisors, divisor_type}, {{out, out_type}}, NULL};
        return fg_run(fg_kernels->axes->divide_evenly, &job);
    }
    for (size_t i = 0; i < n; i++) {
        uint64_t x = read_bits(a, type, i), g = read_bits(divisors, divisor_type, i);
        uint64_t quotient = g > 1 ? magnitude(x, type) / g : magnitude(x, type);
        write_bits(out, out_type, i, is_negative(x, type) ? -quotient : quotient);
    }
    return n;
}

/* Divides rows by their gcds. For short rows, it first copies each gcd once for every element of
 * its row, so that one call of the kernel can divide many rows. */
OUT_OF_LINE void divide_rows(const lines *l, const uint64_t *gcds, void *out, int out_type) {
    enum { SPREAD = 2 * BATCH, STORES = 4, LONG_ROW = 128 };
    uint64_t spread[SPREAD + STORES];
    const size_t length = l->length, rows = length > LONG_ROW ? 1 : SPREAD / length;
    for (size_t at = 0; at < l->n; at += rows) {
        size_t count = min_size(rows, l->n - at);
        for (size_t i = 0; count > 1 && i < count; i++)
            for (size_t j = 0; j < length; j += STORES) /* the next row overwrites any excess */
                for (int k = 0; k < STORES; k++)
                    spread[i * length + j + k] = gcds[at + i];
        fg_divide_evenly(count * length, element_address(l->a.data, l->a.type, at * length),
                         l->a.type, count > 1 ? spread : gcds + at, count > 1 ? 8 : 8 | FG_REPEAT,
                         element_address(out, out_type, at * length), out_type);
    }
}

void fg_primitive(size_t n, size_t length, const void *a, int type, void *out, int out_type) {
    uint64_t gcds[BATCH];
    const size_t tiny = answer_tiny_rows(1, n, length, a, type, out, out_type);
    for (size_t at = tiny; at < n; at += BATCH) {
        const void *rows = element_address(a, type, at * length);
        const lines l =
            even_lines(FG_GCD, min_size(BATCH, n - at), length, length, 1, (input){rows, type});
        fold_lines(&l, gcds, 8);
        divide_rows(&l, gcds, element_address(out, out_type, at * length), out_type);
    }
}
