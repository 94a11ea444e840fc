/* The extended gcd of a group of magnitudes, with two's complement cofactors in normal form. */

/* Lanes have at most `bits` <= DOUBLE_EXGCD_BITS bits. The gcd replaces a. */
INLINE void exgcd_in_floats(vu64 *a, const vu64 *b, vu64 *s, vu64 *t, int bits) {
    if (bits > FLOAT_EXGCD_BITS) {
        for (int k = 0; k < WIDE; k += CHAINS / 2)
            float_exgcd_64(a + k, b + k, s + k, t + k, bits);
        return;
    }
    vu32 small_a[CHAINS], small_b[CHAINS], small_s[CHAINS], small_t[CHAINS];
    narrow_group(small_a, a), narrow_group(small_b, b);
    for (int k = 0; k < CHAINS; k += CHAINS / 2)
        float_exgcd_32(small_a + k, small_b + k, small_s + k, small_t + k, bits);
    widen_group(a, small_a), widen_group(s, small_s), widen_group(t, small_t);
    EACH (k, WIDE) { /* extend the sign */
        s[k] = (s[k] ^ 0x80000000) - 0x80000000;
        t[k] = (t[k] ^ 0x80000000) - 0x80000000;
    }
}

/* A value with its cofactors: value = s * a + t * b, modulo 2**64. */
typedef struct {
    vu64 value[WIDE], s[WIDE], t[WIDE];
} combination;

OUT_OF_LINE void textbook_step(combination *restrict x, const combination *restrict y) {
    for (int k = 0; k < WIDE; k++) {
        vu64 q = divide(&x->value[k], y->value[k]);
        x->s[k] -= q * y->s[k];
        x->t[k] -= q * y->t[k];
    }
}

/* The gcd replaces a. Wide values take steps of the textbook loop first. The normal form of what is
 * left equals the rest of that loop, so the two compose to the normal form of the whole. */
OUT_OF_LINE void exgcd_64(vu64 *a, const vu64 *b, vu64 *s, vu64 *t) {
    int bits = longest_64(a, b, WIDE);
    if (bits <= DOUBLE_EXGCD_BITS) {
        exgcd_in_floats(a, b, s, t, bits);
        return;
    }
    const vu64 zero = {0}, one = zero + 1;
    combination x, y;
    vu64 finished[WIDE], rest[WIDE];
    EACH (k, WIDE) {
        x.value[k] = a[k], x.s[k] = one, x.t[k] = zero;
        y.value[k] = b[k], y.s[k] = zero, y.t[k] = one;
    }
    do {
        textbook_step(&x, &y);
        textbook_step(&y, &x);
        EACH (k, WIDE) { /* a finished lane goes on divided by its gcd, so that it fits */
            vu64 x_zero = zero_mask_64(x.value[k]), y_zero = zero_mask_64(y.value[k]);
            finished[k] = x_zero | y_zero;
            a[k] = select_64(finished[k], x_zero + 1, x.value[k]);
            rest[k] = select_64(finished[k], y_zero + 1, y.value[k]);
        }
        bits = longest_64(a, rest, WIDE);
    } while (bits > DOUBLE_EXGCD_BITS);
    exgcd_in_floats(a, rest, s, t, bits);
    for (int k = 0; k < WIDE; k++) {
        vu64 of_x = s[k], of_y = t[k];
        a[k] = select_64(finished[k], x.value[k] | y.value[k], a[k]);
        s[k] = of_x * x.s[k] + of_y * y.s[k];
        t[k] = of_x * x.t[k] + of_y * y.t[k];
    }
}
