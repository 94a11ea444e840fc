/* Exports the algorithms on single words as functions that can be called from outside, and fills
 * the tables that they use. */
#include "word.h"
#include "diophantine.h"
#include "element.h"
#include "garner.h"

uint8_t fg_tiny_gcds[TINY][TINY];
uint64_t fg_tiny_reciprocals[TINY];

/* Fills the tables of word.h. Each divisor marks the pairs that it divides, in ascending order, so
 * the greatest common one is written last. */
ON_LOAD void fill_tiny_tables(void) {
    for (int divisor = 1; divisor < TINY; divisor++) {
        fg_tiny_reciprocals[divisor] = UINT64_MAX / (uint64_t)divisor;
        for (int a = 0; a < TINY; a += divisor)
            for (int b = 0; b < TINY; b += divisor)
                fg_tiny_gcds[a][b] = (uint8_t)divisor;
    }
    fg_tiny_gcds[0][0] = 0;
}

FAST_SHIFTS uint64_t fg_word_gcd(uint64_t a, uint64_t b) { return word_gcd(a, b); }

FAST_SHIFTS uint64_t fg_word_exgcd(uint64_t a, uint64_t b, int64_t *x_and_y) {
    return word_exgcd(a, b, &x_and_y[0], &x_and_y[1]);
}

FAST_SHIFTS uint64_t fg_word_binary_gcd(uint64_t a, uint64_t b) { return binary_gcd(a, b); }

FAST_SHIFTS uint64_t fg_word_modinv(uint64_t a, uint64_t m) {
    uint64_t inverse;
    return word_modinv(a, 0, m, &inverse) ? inverse : m;
}

/* Most products fit 64 bits, and then the remainder needs no call into the compiler's library. */
uint64_t fg_word_modmul(uint64_t a, uint64_t b, uint64_t m) {
    return (uint128)a * b >> 64 ? mulmod(a, b, m) : a * b % m;
}

FAST_SHIFTS uint64_t fg_word_solve_diophantine(uint64_t a, uint64_t b, uint64_t c, uint64_t signs,
                                               int64_t *solution) {
    return (uint64_t)word_diophantine((signed_word){a, signs & 1}, (signed_word){b, signs >> 1 & 1},
                                      (signed_word){c, signs >> 2 & 1}, solution);
}

FAST_SHIFTS uint64_t fg_word_add_congruence(uint64_t *x_and_lcm, uint64_t residue,
                                            uint64_t is_negative, uint64_t modulus) {
    residue %= modulus;
    residue = is_negative && residue ? modulus - residue : residue;
    /* These are the results if the system is empty so far, and that saves an extended gcd. */
    uint64_t x[2] = {residue}, lcm[2] = {modulus};
    int is_solved = 1;
    if (x_and_lcm[1] > 1) {
        const garner_step step = plan_step(modulus, &x_and_lcm[1], 1, lcm);
        if (lcm[1])
            return FG_TOO_LARGE;
        x[0] = x_and_lcm[0];
        is_solved = take_step(&step, residue, x);
    }
    x_and_lcm[0] = x[0];
    x_and_lcm[1] = lcm[0];
    return is_solved ? FG_SOLVED : FG_NO_SOLUTION;
}

FAST_SHIFTS size_t fg_binary_gcd(size_t n, const void *a, int a_type, const void *b, int b_type,
                                 void *out, int out_type) {
    for (size_t i = 0; i < n; i++) {
        uint64_t g = binary_gcd(read_magnitude(a, a_type, i), read_magnitude(b, b_type, i));
        if (!write_magnitude(out, out_type, i, g))
            return i;
    }
    return n;
}
