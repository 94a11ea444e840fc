/* Checks the C core without Python, so that it can run on an emulated CPU. Every instruction set
 * is compared with textbook loops on 128-bit integers. Arrays have their exact size, so that a
 * sanitizer sees any access past an end. */
#include <fenv.h>

#include "check.h"
#include "fastgcd_axes.h"
#include "words/double_word.h"

enum { LONGEST = 300 };

/* Checks that a kernel stops at the first element that has no answer, and is right before it. The
 * conditions `answerable` and `right` speak of element i. They may use its operands u and v, their
 * gcd g, and the coefficients s and t for which s * u + t * v = g. */
#define CHECK_KERNEL(call, answerable, right)                                                      \
    for (size_t done = (call), i = 0; i < n && i <= done; i++) {                                   \
        wide u = get(a, i), v = get(b, i), s, t, g = euclid(absolute(u), absolute(v), &s, &t);     \
        s *= sign(u);                                                                              \
        t *= sign(v);                                                                              \
        (void)g;                                                                                   \
        CHECK(i < done ? (answerable) && (right) : !(answerable));                                 \
    }

static void check_elementwise(size_t n, array a, array b, int out_type) {
    array out = new_array(n, out_type), x = new_array(n, out_type | FG_SIGNED),
          y = new_array(n, out_type | FG_SIGNED);
    const uint64_t fill = 0;
    CHECK_KERNEL(fg_gcd(n, PASS(a), PASS(b), PASS(out)), fits(g, out), get(out, i) == g)
    CHECK_KERNEL(fg_lcm(n, PASS(a), PASS(b), PASS(out)), fits(lcm(u, v), out),
                 get(out, i) == lcm(u, v))
    CHECK_KERNEL(fg_binary_gcd(n, PASS(a), PASS(b), PASS(out)), fits(g, out), get(out, i) == g)
    CHECK_KERNEL(fg_exgcd(n, PASS(a), PASS(b), PASS(out), PASS(x), PASS(y)),
                 fits(g, out) && fits(s, x) && fits(t, y),
                 get(out, i) == g && get(x, i) == s && get(y, i) == t)
    CHECK_KERNEL(fg_reduce_fraction(n, PASS(a), PASS(b), PASS(x), PASS(out)),
                 v && fits(u / g * sign(v), x) && fits(absolute(v) / g, out),
                 get(x, i) == u / g * sign(v) && get(out, i) == absolute(v) / g)
    for (int repeat = 0; repeat <= FG_REPEAT; repeat += FG_REPEAT) {
        for (size_t i = 0; repeat && i < n; i++)
            set(b, i, (uint64_t)get(b, 0));
        CHECK_KERNEL(fg_modinv(&fill, n, PASS(a), b.data, b.type | repeat, PASS(out)),
                     v > 0 && (g != 1 || fits((s + v) % v, out)),
                     get(out, i) == (g == 1 ? (s + v) % v : 0))
    }
    free(out.data);
    free(x.data);
    free(y.data);
}

/* Checks the kernels with one operand repeated, on either side. That value is often a product of
 * small primes, some of them to a high power. */
static void check_one_value(size_t n, array a, int out_type) {
    static const uint64_t primes[] = {2, 2, 3, 3, 3, 5, 7, 31};
    array b = new_array(n, 8 | FG_SIGNED), out = new_array(n, out_type),
          x = new_array(n, 8 | FG_SIGNED);
    uint64_t value = draw() % 2 ? 1 + draw_bits(10) : 1;
    for (int count = (int)(draw() % 6); count > 0; count--)
        value *= primes[draw() % 8];
    value <<= draw() % 4 ? 0 : draw() % 28;
    value = draw() % 2 ? value : -value;
    for (size_t i = 0; i < n; i++)
        set(b, i, value);
    const int repeated = b.type | FG_REPEAT;
    CHECK_KERNEL(fg_gcd(n, PASS(a), b.data, repeated, PASS(out)), fits(g, out), get(out, i) == g)
    CHECK_KERNEL(fg_gcd(n, b.data, repeated, PASS(a), PASS(out)), fits(g, out), get(out, i) == g)
    CHECK_KERNEL(fg_lcm(n, b.data, repeated, PASS(a), PASS(out)), fits(lcm(u, v), out),
                 get(out, i) == lcm(u, v))
    CHECK_KERNEL(fg_reduce_fraction(n, PASS(a), b.data, repeated, PASS(x), PASS(out)),
                 fits(u / g * sign(v), x) && fits(absolute(v) / g, out),
                 get(x, i) == u / g * sign(v) && get(out, i) == absolute(v) / g)
    free(b.data);
    free(out.data);
    free(x.data);
}

/* These two return a * b and a**e modulo m, or -1 if there is no answer. */
static wide product_modulo(wide a, wide b, wide m) {
    return m < 1 ? -1 : (wide)((uwide)(a % m + m) % m * ((uwide)(b % m + m) % m) % m);
}

static wide power_modulo(wide a, wide e, wide m) {
    wide s, t;
    if (m < 1 || (e < 0 && euclid(absolute(a), m, &s, &t) != 1))
        return -1;
    if (e <= 0)
        return e ? power_modulo(s * sign(a), -e, m) : 1 % m;
    wide root = power_modulo(a, e / 2, m), square = product_modulo(root, root, m);
    return e % 2 ? product_modulo(square, a, m) : square;
}

/* Checks fg_modmul and fg_modpow. The moduli are either array, sometimes read as unsigned so that
 * none is negative. */
static void check_modular_products(size_t n, array a, array b, int out_type) {
    array out = new_array(n, out_type), m = draw() % 2 ? a : b;
    m.type &= draw() % 2 ? ~FG_SIGNED : ~0;
    int repeat = draw() % 2 ? FG_REPEAT : 0;
    for (int is_power = 0; is_power < 2; is_power++) {
        array base = m.data == a.data ? b : a, other = draw() % 2 ? a : b;
        size_t done = (is_power ? fg_modpow : fg_modmul)(n, PASS(base), PASS(other), m.data,
                                                         m.type | repeat, PASS(out));
        for (size_t i = 0; i < n && i <= done; i++) {
            wide expected = (is_power ? power_modulo : product_modulo)(get(base, i), get(other, i),
                                                                       get(m, repeat ? 0 : i));
            CHECK(i < done ? get(out, i) == expected : expected < 0 || !fits(expected, out));
        }
    }
    free(out.data);
}

static void check_reductions(size_t n, array a) {
    array out = new_array(n, 8);
    for (int is_lcm = 0; is_lcm < 2; is_lcm++) {
        wide expected = is_lcm;
        uint64_t by_row = (uint64_t)is_lcm, by_column = by_row;
        size_t done = fg_accumulate(is_lcm, n, 1, 0, n, PASS(a), PASS(out)), i = 0;
        for (; i < n; i++) {
            expected = (is_lcm ? lcm : gcd)(expected, get(a, i));
            if (!fits(expected, out))
                break;
            CHECK(get(out, i) == expected);
        }
        CHECK(done == i);
        size_t zeros = 0; /* a zero makes an lcm 0, even after an overflow */
        for (size_t j = 0; j < n; j++)
            zeros += get(a, j) == 0;
        CHECK(fg_reduce_rows(is_lcm, 1, n, PASS(a), &by_row) == (i == n || zeros));
        CHECK(fg_reduce_columns(is_lcm, 1, n, PASS(a), &by_column) == (i == n || zeros));
        CHECK(i == n || !zeros || (by_row == 0 && by_column == 0));
        CHECK(i < n || (by_row == expected && by_column == expected));
    }
    free(out.data);
}

static void check_crt(size_t n, array a, array b) {
    wide m = 998244353, k = 1004535809, s, t;
    euclid(m, k, &s, &t);
    fg_congruence rows[] = {{PASS(a), (uint64_t)m, (uint64_t)((t + m) % m * k)},
                            {PASS(b), (uint64_t)k, (uint64_t)((s + k) % k * m)}};
    uint64_t *x = malloc(n * sizeof *x);
    fg_crt(rows, 2, (uint64_t)(m * k), n, x);
    for (size_t i = 0; i < n; i++)
        CHECK(x[i] < m * k && (x[i] - get(a, i)) % m == 0 && (x[i] - get(b, i)) % k == 0);
    free(x);
}

/* draw_pairs fills two arrays with one of five kinds of values: uniformly random, multiples of a
 * common factor, of random bit lengths, the two largest, or nearly all equal. */
enum { KINDS = 5 };
static void draw_pairs(int kind, int bits, size_t n, array a, array b) {
    int shared = (int)(draw() % bits);
    uint64_t g = draw_bits(shared) | 1, top = UINT64_MAX >> (64 - bits);
    for (size_t i = 0; i < n; i++)
        for (int side = 0; side < 2; side++) {
            array to = side ? b : a;
            uint64_t choices[KINDS] = {draw_bits(bits), g * draw_bits(bits - shared),
                                       draw_bits((int)(draw() % (bits + 1))), top - draw() % 2,
                                       draw() % 64 ? top / 3 : draw_bits(bits)};
            int negate = to.type & FG_SIGNED && draw() % 2;
            set(to, i, negate ? -choices[kind] : choices[kind]);
        }
}

static void check_arrays(void) {
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int bits = 1; bits <= 64; bits++)
        for (int round = 0; round < 8 * KINDS; round++) {
            int least = (bits > 8) + (bits > 16) + (bits > 32), types[3];
            for (int i = 0; i < 3; i++)
                types[i] = (draw() % 2 ? 8 : 1 << least) | (draw() % 2 ? FG_SIGNED : 0);
            size_t n = 1 + draw() % LONGEST;
            array a = new_array(n, types[0]), b = new_array(n, types[1]);
            draw_pairs(round % KINDS, bits, n, a, b);
            fesetround(modes[round % 4]);
            feclearexcept(FE_ALL_EXCEPT);
            check_reductions(n, a);
            check_one_value(n, a, round % 3 ? 8 : a.type);
            check_crt(n, a, b);
            check_modular_products(n, a, b, types[2]);
            check_elementwise(n, a, b, types[2]);
            CHECK(fegetround() == modes[round % 4] && !fetestexcept(FE_ALL_EXCEPT));
            free(a.data);
            free(b.data);
        }
}

/* Checks arrays with a single edge value among ordinary ones. With a second edge value, a kernel
 * might avoid the very short cut that the first one breaks. */
static void check_lone_edges(void) {
    for (int size = 1; size <= 8; size *= 2)
        for (int round = 0; round < 2 * 2 * 6 * 4; round++) {
            int type = size | (round % 2 ? FG_SIGNED : 0);
            uint64_t half = UINT64_C(1) << (8 * size - 1);
            uint64_t edges[] = {0, 1, UINT64_MAX, half - 1, half, half + 1};
            size_t n = round < 24 ? 1 : 1 + draw() % LONGEST;
            array a = new_array(n, type), b = new_array(n, type);
            for (size_t i = 0; i < n; i++) {
                set(a, i, 1 + draw() % 100);
                set(b, i, 101);
            }
            set(round / 2 % 2 ? b : a, draw() % n, edges[round / 4 % 6]);
            check_reductions(n, a);
            check_one_value(n, a, round % 3 ? 8 : a.type);
            check_crt(n, a, b);
            check_modular_products(n, a, b, type);
            check_elementwise(n, a, b, round / 24 % 2 ? type : 8);
            free(a.data);
            free(b.data);
        }
}

/* Checks random pairs, among which some are built so that Euclid's algorithm meets a few small
 * quotients and then either a very large one or a large gcd. */
static void check_long_quotients(void) {
    for (int round = 0; round < 600; round++) {
        int bits = round % 3 ? 64 - (int)(draw() % 16) : 19 + (int)(draw() % 4),
            type = bits > 32 ? 8 : 4;
        uint64_t top = UINT64_MAX >> (64 - bits), spacing = 1 + draw() % 40;
        array a = new_array(LONGEST, type), b = new_array(LONGEST, type);
        for (size_t i = 0; i < LONGEST; i++) {
            uwide x = draw_bits(bits), y = draw_bits(bits);
            if (draw() % spacing == 0) {
                x >>= draw() % bits;
                y = x >> draw() % bits >> draw() % 2 * 63;
                for (;;) { /* Euclid's algorithm backwards, with quotients of 1 to 3 */
                    const uwide next = x * (1 + draw() % 3) + y;
                    if (next > top || x == 0)
                        break;
                    y = x;
                    x = next;
                }
            }
            int swap = draw() % 2;
            set(a, i, (uint64_t)(swap ? y : x));
            set(b, i, (uint64_t)(swap ? x : y));
        }
        check_elementwise(LONGEST, a, b, type);
        free(a.data);
        free(b.data);
    }
}

static uwide draw_wide(int bits) {
    return bits ? ((uwide)draw() << 64 | draw()) >> (128 - bits) : 0;
}

static void check_double_word_pair(uwide a, uwide b) {
    uwide g = a;
    uwide rest = b;
    while (rest) {
        const uwide next = g % rest;
        g = rest;
        rest = next;
    }
    CHECK(double_word_gcd(a, b) == g);
}

/* Checks the gcd of 128-bit values for every two bit lengths: on values next to powers of two,
 * random values, a common factor, a common power of two, and equal low words. */
static void check_double_words(void) {
    for (int i = 0; i <= 128; i++)
        for (int j = 0; j <= 128; j++) {
            uwide p = i < 128 ? (uwide)1 << i : 0, q = j < 128 ? (uwide)1 << j : 0;
            for (int near = 0; near < 9; near++)
                check_double_word_pair(p + near % 3 - 1, q + near / 3 - 1);
            uwide a = draw_wide(i), b = draw_wide(j), g = draw_wide(128 - (i > j ? i : j));
            check_double_word_pair(a, b);
            check_double_word_pair(a * g, b * g);
            check_double_word_pair(a * q, b * q);
            check_double_word_pair(a | 1, (a | 1) + (b << 64));
            check_double_word_pair(a, a + b);
        }
}

int main(void) {
    for (int rank = 0; fg_available_isa(rank); rank++) {
        CHECK(fg_use_isa(fg_available_isa(rank)));
        check_arrays();
        check_tables();
        check_lone_edges();
        check_long_quotients();
        check_double_words();
        check_axes();
        printf("%s: ok\n", fg_isa());
    }
    check_longs();
    return 0;
}
