/* Solves linear equations and systems of congruences on arrays. Most of the work for one of them is
 * an extended gcd, so the vector kernel computes those for a batch, and scalar code does the
 * rest. */
#include "fastgcd_equations.h"
#include "words/diophantine.h"
#include "words/element.h"

enum { BATCH = 128 };

/* The extended gcds of a batch: g[i] == a[i] * of_a[i] + b[i] * of_b[i]. */
typedef struct {
    uint64_t a[BATCH], b[BATCH], g[BATCH];
    int64_t of_a[BATCH], of_b[BATCH];
} batch;

static void extend_gcds(batch *pairs, size_t count) {
    enum { UNSIGNED = 8, SIGNED = 8 | FG_SIGNED };
    fg_exgcd(count, pairs->a, UNSIGNED, pairs->b, UNSIGNED, pairs->g, UNSIGNED, pairs->of_a, SIGNED,
             pairs->of_b, SIGNED);
}

INLINE signed_word read_signed(const void *array, int type, size_t i) {
    return signed_word_of(read_bits(array, type, i), type);
}

/* Writes the four results of one equation. Returns 0 if one does not fit their signed type. */
INLINE int write_solution(void *const *outputs, int type, size_t i, const int64_t *solution) {
    uint64_t bits_in_use = 0;
    for (int k = 0; k < 4; k++) {
        write_bits(outputs[k], type, i, (uint64_t)solution[k]);
        bits_in_use |= (uint64_t)(solution[k] < 0 ? ~solution[k] : solution[k]);
    }
    return bits_in_use <= type_max(type);
}

size_t fg_diophantine(const int64_t *fill, size_t n, const void *a, int a_type, const void *b,
                      int b_type, const void *c, int c_type, void *const *outputs, int out_type) {
    batch pairs;
    for (size_t start = 0; start < n; start += BATCH) {
        const size_t count = min_size(BATCH, n - start);
        uint8_t is_a_negative[BATCH], is_b_negative[BATCH];
        for (size_t i = 0; i < count; i++) {
            const signed_word left = read_signed(a, a_type, start + i);
            const signed_word right = read_signed(b, b_type, start + i);
            pairs.a[i] = left.magnitude;
            pairs.b[i] = right.magnitude;
            is_a_negative[i] = (uint8_t)left.negative;
            is_b_negative[i] = (uint8_t)right.negative;
        }
        extend_gcds(&pairs, count);
        for (size_t i = 0, at = start; i < count; i++, at++) {
            const signed_word left = {pairs.a[i], is_a_negative[i]};
            const signed_word right = {pairs.b[i], is_b_negative[i]};
            const signed_word total = read_signed(c, c_type, at);
            if (RARELY(pairs.g[i] == 0 && total.magnitude == 0))
                return at;
            int64_t solution[4];
            const int outcome =
                diophantine_from_gcd(left, right, total, pairs.g[i], pairs.of_a[i], solution);
            if (outcome == FG_NO_SOLUTION && fill)
                solution[0] = solution[1] = solution[2] = solution[3] = *fill;
            else if (outcome != FG_SOLVED)
                return at;
            if (!write_solution(outputs, out_type, at, solution))
                return at;
        }
    }
    return n;
}

size_t fg_add_congruence(size_t n, const void *residues, int residue_type, const void *moduli,
                         int modulus_type, uint64_t *x, uint64_t *lcm, uint8_t *conflicts) {
    size_t too_wide = 0;
    batch pairs;
    for (size_t start = 0; start < n; start += BATCH) {
        const size_t count = min_size(BATCH, n - start);
        for (size_t i = 0; i < count; i++) {
            pairs.a[i] = lcm[start + i];
            pairs.b[i] = read_bits(moduli, modulus_type, start + i);
        }
        extend_gcds(&pairs, count);
        for (size_t i = 0, at = start; i < count; i++, at++) {
            const uint64_t m = pairs.b[i], g = pairs.g[i];
            /* A modulus is 0 only if another thread changed it after it was checked. */
            const uint64_t growth = m ? m / g : 0;
            if (RARELY(__builtin_mul_overflow(pairs.a[i], growth, &lcm[at]) || lcm[at] == 0)) {
                lcm[at] = 0;
                too_wide++;
                continue;
            }
            const signed_word residue = read_signed(residues, residue_type, at);
            const uint64_t wanted =
                residue.negative ? m - residue.magnitude % m : residue.magnitude;
            const uint64_t gap = wanted < x[at] ? x[at] - wanted : wanted - x[at];
            conflicts[at] |= gap % g != 0;
            /* Adding the old lcm `times` times moves x by g toward the residue, modulo m. */
            const int64_t times = wanted < x[at] ? -pairs.of_a[i] : pairs.of_a[i];
            const uint64_t positive = (uint64_t)times + (times < 0 ? growth : 0);
            x[at] += pairs.a[i] * mulmod(gap / g, positive, growth);
        }
    }
    return too_wide;
}
