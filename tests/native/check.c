/* Checks the C core without Python, so that it can run on an emulated CPU. Every instruction set
 * is compared with textbook loops on 128-bit integers. Arrays have their exact size, so that a
 * sanitizer sees any access past an end. */
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

#include "fastgcd.h"

typedef __int128 wide;
typedef unsigned __int128 uwide;

enum { LIMIT = 1200000, ROOT = 1095, LONGEST = 300 };

#define CHECK(condition)                                                                           \
    if (!(condition))                                                                              \
    fprintf(stderr, "%s, line %d: %s\n", fg_isa(), __LINE__, #condition), exit(1)

static uint64_t draw(void) {
    static uwide state = 1;
    return (uint64_t)((state = state * UINT64_C(0xda942042e4dd58b5) + 1) >> 64);
}

static uint64_t draw_bits(int bits) { return bits ? draw() >> (64 - bits) : 0; }
static wide absolute(wide x) { return x < 0 ? -x : x; }
static wide sign(wide x) { return (x > 0) - (x < 0); }

static wide euclid(wide a, wide b, wide *x, wide *y) {
    if (b == 0) {
        *x = a != 0, *y = 0;
        return a;
    }
    wide g = euclid(b, a % b, y, x);
    *y -= a / b * *x;
    return g;
}

static wide gcd(wide a, wide b) {
    wide x, y;
    return euclid(absolute(a), absolute(b), &x, &y);
}

/* 2**64 stands for anything larger. */
static wide lcm(wide a, wide b) {
    uwide product = a && b ? (uwide)(absolute(a) / gcd(a, b)) * (uwide)absolute(b) : 0;
    return product >> 64 ? (wide)1 << 64 : (wide)product;
}

typedef struct {
    unsigned char *data;
    int type;
} array;
#define PASS(each) (each).data, (each).type

static array new_array(size_t n, int type) { return (array){malloc(n * (type & FG_SIZE)), type}; }

static wide get(array a, size_t i) {
    int size = a.type & FG_SIZE;
    const unsigned char *bytes = a.data + i * size;
    wide value = a.type & FG_SIGNED ? (signed char)bytes[--size] : 0;
    while (size--)
        value = value * 256 + bytes[size];
    return value;
}

static void set(array a, size_t i, uint64_t bits) {
    for (int size = a.type & FG_SIZE, byte = 0; byte < size; byte++)
        a.data[i * size + byte] = (unsigned char)(bits >> 8 * byte);
}

static int fits(wide value, array a) {
    wide span = (wide)1 << 8 * (a.type & FG_SIZE), low = a.type & FG_SIGNED ? -span / 2 : 0;
    return low <= value && value < low + span;
}

/* A kernel must stop at the first element that has no answer, and be right before it. */
#define CHECK_KERNEL(call, answerable, right)                                                      \
    for (size_t done = (call), i = 0; i < n && i <= done; i++) {                                   \
        wide u = get(a, i), v = get(b, i), s, t, g = euclid(absolute(u), absolute(v), &s, &t);     \
        s *= sign(u), t *= sign(v), (void)g;                                                       \
        CHECK(i < done ? (answerable) && (right) : !(answerable));                                 \
    }

static void check_elementwise(const fg_table *table, size_t n, array a, array b, int out_type) {
    array out = new_array(n, out_type), x = new_array(n, out_type | FG_SIGNED),
          y = new_array(n, out_type | FG_SIGNED);
    const uint64_t fill = 0;
    for (int use = 0; use < 2; use++) {
        CHECK_KERNEL(fg_gcd(use ? table : NULL, n, PASS(a), PASS(b), PASS(out)), fits(g, out),
                     get(out, i) == g)
        CHECK_KERNEL(fg_lcm(use ? table : NULL, n, PASS(a), PASS(b), PASS(out)),
                     fits(lcm(u, v), out), get(out, i) == lcm(u, v))
    }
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
    free(out.data), free(x.data), free(y.data);
}

static void check_reductions(size_t n, array a) {
    array out = new_array(n, 8);
    for (int is_lcm = 0; is_lcm < 2; is_lcm++) {
        wide expected = is_lcm;
        uint64_t by_row = (uint64_t)is_lcm, by_column = by_row;
        size_t done = fg_accumulate(is_lcm, n, 1, 0, n, PASS(a), PASS(out)), i = 0;
        for (; i < n && fits(expected = (is_lcm ? lcm : gcd)(expected, get(a, i)), out); i++)
            CHECK(get(out, i) == expected);
        CHECK(done == i);
        CHECK(fg_reduce_rows(is_lcm, 1, n, PASS(a), &by_row) == (i == n));
        CHECK(fg_reduce_columns(is_lcm, 1, n, PASS(a), &by_column) == (i == n));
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
    CHECK(fg_crt(rows, 2, (uint64_t)(m * k), 1, n, x) == n);
    for (size_t i = 0; i < n; i++)
        CHECK(x[i] < m * k && (x[i] - get(a, i)) % m == 0 && (x[i] - get(b, i)) % k == 0);
    free(x);
}

/* Random, with a planted gcd, of uneven lengths, next to the largest, and nearly all equal. */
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

static void check_arrays(const fg_table *table) {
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
            check_crt(n, a, b);
            check_elementwise(table, n, a, b, types[2]);
            CHECK(fegetround() == modes[round % 4] && !fetestexcept(FE_ALL_EXCEPT));
            free(a.data), free(b.data);
        }
}

/* With a damaged table the results mean nothing, but every call must end and stay in bounds. */
static void check_table(const fg_table *table, int is_whole) {
    enum { N = 203, MODULUS = 1000003 };
    static uint32_t a[N], b[N], matrix[N][N], gcds[N], parts[3][N], is_prime[N], totient[N];
    uint64_t sums[N] = {0};
    for (size_t i = 0; i < N; i++)
        a[i] = LIMIT - (uint32_t)(i ? draw() % LIMIT : 0), b[i] = 1 + (uint32_t)(draw() % LIMIT);
    fg_panel *panel = fg_panel_new(table, N, b);
    CHECK(fg_panel_outer(panel, N, a, matrix, 4, N) == N);
    fg_panel_power_sums(panel, N, a, 1, MODULUS, sums);
    fg_panel_free(panel);
    CHECK(fg_gcd(table, N, a, 4, b, 4, gcds, 4) == N);
    CHECK(fg_decompose(table, N, a, 4, parts[0], 4, parts[1], 4, parts[2], 4) == N);
    CHECK(fg_is_prime(table, N, a, 4, is_prime, 4) == N);
    CHECK(fg_totient(table, N, a, 4, totient, 4) == N);
    for (size_t i = 0; i < N; i++) {
        uint64_t scalar = fg_word_table_gcd(table, a[i], b[i]), sum = 0, power = 1;
        if (!is_whole)
            continue;
        CHECK(scalar == gcd(a[i], b[i]) && gcds[i] == scalar);
        CHECK(parts[0][i] * parts[1][i] * parts[2][i] == a[i]);
        CHECK(is_prime[i] == (totient[i] == a[i] - 1));
        for (size_t j = 0; j < N; j++) {
            CHECK(matrix[i][j] == gcd(a[i], b[j]));
            power = power * (i + 1) % MODULUS, sum = (sum + power * matrix[i][j]) % MODULUS;
        }
        CHECK(sums[i] == sum);
    }
}

int main(void) {
    size_t rows = (ROOT + 1) / 2, entries = (LIMIT + 1) / 2;
    /* As in a file, the factors follow the triangle. */
    uint16_t *triangle = malloc(2 * rows * rows + 4 * entries);
    uint32_t *factors = (uint32_t *)(triangle + rows * rows);
    fg_table table = {LIMIT, ROOT, triangle, factors};
    for (int rank = 0; fg_available_isa(rank); rank++) {
        CHECK(fg_use_isa(fg_available_isa(rank)));
        for (uint32_t row = 0; row < rows; row++)
            fg_triangle_row(2 * row + 1, triangle + row * row);
        fg_sieve_head(FG_SIEVE_HEAD, factors);
        fg_sieve_segment(factors, FG_SIEVE_HEAD, entries - FG_SIEVE_HEAD, factors + FG_SIEVE_HEAD);
        check_arrays(&table);
        check_table(&table, 1);
        for (int damage = 0; damage < 3; damage++) {
            for (size_t i = 0; i < rows * rows + 2 * entries; i++)
                triangle[i] = (uint16_t)(damage == 2 ? draw() : (uint64_t)-damage);
            check_table(&table, 0);
        }
        printf("%s: ok\n", fg_isa());
    }
    free(triangle);
    return 0;
}
