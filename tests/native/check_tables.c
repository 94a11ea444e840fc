/* Checks the code that builds a table, and the lookups, on an intact table and on damaged ones. */
#include <string.h>

#include "check.h"
#include "fastgcd_primes.h"

static const fg_lookup *lookup_named(const char *name) {
    const fg_lookup *found = fg_lookup_at(0);
    for (size_t i = 1; found && strcmp(found->name, name) != 0; i++)
        found = fg_lookup_at(i);
    CHECK(found);
    return found;
}

/* Checks gcds, decompositions and all-pairs work on values within the table. With a damaged table
 * the results mean nothing, but every call must still end and stay in bounds. */
static void check_table(const fg_table *table, int is_whole) {
    enum { N = 203, MODULUS = 1000003 };
    static uint32_t a[N], b[N], matrix[N][N], parts[3][N], totient[N];
    static uint8_t is_prime[N];
    static fg_row row;
    uint64_t sums[N] = {0};
    for (size_t i = 0; i < N; i++) {
        a[i] = LIMIT - (uint32_t)(i ? draw() % LIMIT : 0);
        b[i] = 1 + (uint32_t)(draw() % LIMIT);
    }
    fg_panel *panel = fg_panel_new(table, N, b);
    CHECK(fg_panel_outer(panel, &row, N, a, matrix, 4, N) == N);
    fg_panel_power_sums(panel, &row, N, a, 1, MODULUS, sums);
    fg_panel_free(panel);
    CHECK(fg_decompose(table, N, a, 4, parts[0], 4, parts[1], 4, parts[2], 4) == N);
    CHECK(lookup_named("is_prime")->kernel(table, N, a, 4, is_prime, 1) == N);
    CHECK(lookup_named("totient")->kernel(table, N, a, 4, totient, 4) == N);
    for (size_t i = 0; i < N; i++) {
        uint64_t scalar = fg_word_table_gcd(table, a[i], b[i]), sum = 0, power = 1;
        if (!is_whole)
            continue;
        CHECK(scalar == gcd(a[i], b[i]));
        CHECK(parts[0][i] * parts[1][i] * parts[2][i] == a[i]);
        CHECK(is_prime[i] == (totient[i] == a[i] - 1));
        for (size_t j = 0; j < N; j++) {
            CHECK(matrix[i][j] == gcd(a[i], b[j]));
            power = power * (i + 1) % MODULUS;
            sum = (sum + power * matrix[i][j]) % MODULUS;
        }
        CHECK(sums[i] == sum);
    }
}

/* Tells whether n is prime, by the Miller-Rabin test. With the first twelve primes as bases, that
 * is exact for every n below 2**64. */
static int passes_miller_rabin(uint64_t n) {
    static const uint64_t bases[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
    for (int k = 0; k < 12 && n > bases[k]; k++) {
        int passes = 0;
        uwide power = 1;
        for (int bit = 63, twos = __builtin_ctzll(n - 1); bit > 0; bit--) {
            power = power * power % n * ((n - 1) >> bit & 1 ? bases[k] : 1) % n;
            passes |= (bit <= twos && power == n - 1) || (bit == twos && power == 1);
        }
        if (!passes)
            return 0;
    }
    return n > 1;
}

/* Checks the functions that factor their argument, against each other and against Miller-Rabin.
 * Each buffer has exactly the size that its function asks for, so a sanitizer sees any overrun.
 *
 * If `crowded` is not 0, all values but one are drawn from [crowded, crowded + N), which is dense
 * enough for the kernels to sieve that window. The other is a prime near 2**64. */
static void check_factors(const fg_table *table, int is_whole, uint64_t crowded) {
    enum { N = 600 };
    static const uint64_t hard[] = {1,
                                    UINT64_MAX,
                                    UINT64_MAX - 58,
                                    UINT64_C(1) << 63,
                                    4079 * 4079,
                                    1093 * 1093,
                                    UINT64_C(12157665459056928801) /* 3**40 */,
                                    UINT64_C(3825123056546413051) /* a strong pseudoprime */,
                                    UINT64_C(4294967291) * 4294967279,
                                    UINT64_C(4294967291) * 4294967291,
                                    UINT64_C(4294967291) * 1610612711,
                                    UINT64_C(2642239) * 2642239 * 2642239,
                                    LIMIT,
                                    LIMIT + 1};
    static uint64_t values[N], totient[N], smallest[N], divisors[N], sums[N];
    static int64_t mobius[N];
    static uint8_t is_prime[N];
    for (size_t i = 0; i < N; i++)
        values[i] = i < sizeof hard / sizeof *hard ? hard[i] : draw_bits(1 + i % 64) | 1 << i % 3;
    for (size_t i = 0; crowded && i < N; i++)
        values[i] = i == 2 ? values[i] : crowded + draw() % N;
/* Calls a lookup until it has answered every value. It may return early, but must make progress. */
#define FINISH(name, out, type)                                                                    \
    for (size_t done = 0; done < N;) {                                                             \
        const size_t step =                                                                        \
            lookup_named(name)->kernel(table, N - done, values + done, 8, out + done, type);       \
        CHECK(step > 0);                                                                           \
        done += step;                                                                              \
    }
    FINISH("is_prime", is_prime, 1);
    FINISH("totient", totient, 8);
    FINISH("mobius", mobius, 8 | FG_SIGNED);
    FINISH("smallest_prime_factor", smallest, 8);
    FINISH("divisor_count", divisors, 8);
    /* The value near 2**64 is replaced for a while, so that every divisor sum is far below that. */
    if (crowded) {
        uint64_t kept = values[2];
        values[2] = crowded;
        FINISH("divisor_sum", sums, 8);
        for (size_t i = 0; is_whole && i < N; i++)
            CHECK(sums[i] == lookup_named("divisor_sum")->word(table, values[i]) &&
                  sums[i] >= values[i]);
        values[2] = kept;
    }
#undef FINISH
    for (size_t i = 0; i < N; i++) {
        uint64_t primes[FG_MAX_FACTORS], phi = 1, tau = 1, exponent = 0;
        int64_t count, mu = 1;
        uwide product = 1;
        CHECK(fg_prime_factors(table, N - i, values + i, 8, primes, FG_MAX_FACTORS - 1, &count) ==
              0);
        CHECK(fg_prime_factors(table, 1, values + i, 8, primes, FG_MAX_FACTORS, &count) == 1);
        for (int64_t k = 0; k < count; k++) {
            int repeats = k > 0 && primes[k] == primes[k - 1];
            CHECK(!is_whole ||
                  ((k == 0 || primes[k] >= primes[k - 1]) && passes_miller_rabin(primes[k])));
            product *= primes[k];
            phi *= primes[k] - !repeats;
            mu *= repeats - 1;
            exponent = repeats ? exponent + 1 : 1;
            tau = tau / exponent * (exponent + 1);
        }
        CHECK(product == values[i]);
        CHECK(!is_whole || (is_prime[i] == (count == 1) && totient[i] == phi && mobius[i] == mu &&
                            smallest[i] == (count ? primes[0] : 1) && divisors[i] == tau));
    }
}

/* Checks a lookup's kernel against its function for one value, with results of one type. The values
 * count up from `first` in steps of `gap`. The kernel must stop at the first answer that does not
 * fit, and nowhere else. */
static void check_result_type(const fg_table *table, const fg_lookup *lookup, int type,
                              uint64_t first, uint64_t gap) {
    enum { N = 600 };
    static uint64_t values[N];
    const size_t size = type & FG_SIZE;
    const wide end = (wide)1 << (8 * size - !!(type & FG_SIGNED));
    unsigned char *out = malloc(N * size);
    for (size_t i = 0; i < N; i++)
        values[i] = first + i * gap;
    const size_t answered = lookup->kernel(table, N, values, 8, out, type);
    for (size_t i = 0; i < N && i <= answered; i++) {
        const uint64_t bits = lookup->word(table, values[i]);
        const wide answer = lookup->answers == FG_SIGN ? (wide)(int64_t)bits : (wide)bits;
        const int fits = answer < end && (answer >= 0 || type & FG_SIGNED);
        CHECK(fits == (i < answered));
        CHECK(!fits || memcmp(out + i * size, &bits, size) == 0);
    }
    free(out);
}

/* Checks every lookup with every type of result, in a window and outside one. */
static void check_result_types(const fg_table *table) {
    for (size_t i = 0; fg_lookup_at(i); i++)
        for (int size = 1; size <= 8; size *= 2)
            for (int sign = 0; sign <= FG_SIGNED; sign += FG_SIGNED) {
                check_result_type(table, fg_lookup_at(i), size | sign, 0, 1);
                check_result_type(table, fg_lookup_at(i), size | sign, 1, 4001);
            }
}

static void check_primes(uint64_t first, uint64_t width) {
    static uint64_t primes[2000];
    int64_t count = fg_primes(first, first + (width - 1), primes), seen = 0;
    for (uint64_t i = 0; i < width; i++) {
        if (passes_miller_rabin(first + i)) {
            CHECK(seen < count && primes[seen] == first + i);
            seen++;
        }
    }
    CHECK(seen == count);
}

/* Checks is_prime on consecutive values from `first` on, followed by one that breaks the
 * sequence. */
static void check_consecutive(const fg_table *table, uint64_t first) {
    enum { N = 577 };
    static uint64_t values[N];
    static uint8_t is_prime[N];
    for (size_t i = 0; i < N; i++)
        values[i] = i + 1 < N ? first + i : 7;
    CHECK(lookup_named("is_prime")->kernel(table, N, values, 8, is_prime, 1) == N);
    for (size_t i = 0; i < N; i++)
        CHECK(is_prime[i] == passes_miller_rabin(values[i]));
}

static void check_panel_without_a_table(void) {
    enum { N = 70 };
    static uint32_t values[N], matrix[N][N];
    static fg_row row;
    for (size_t i = 0; i < N; i++)
        values[i] = (uint32_t)draw_bits(i % 33);
    fg_panel *panel = fg_panel_new(NULL, N, values);
    CHECK(panel && fg_panel_outer(panel, &row, N, values, matrix, 4, N) == N);
    fg_panel_free(panel);
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++)
            CHECK(matrix[i][j] == gcd(values[i], values[j]));
}

static void check_histograms(const fg_table *table, int is_whole) {
    enum { N = 150, TOP = 1000, PRIMES = 168 };
    static uint32_t values[2][N];
    static int64_t once[N];
    uint64_t dense[2][TOP + 1] = {{0}}, expected[TOP + 1] = {0}, primes[PRIMES];
    CHECK(fg_primes(0, TOP, primes) == PRIMES && primes[PRIMES - 1] == 997);
    fg_histogram sparse = {.largest = LIMIT};
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < N; i++) {
            values[side][i] = TOP - (uint32_t)(i ? draw() % TOP : 0);
            once[i] = 1;
        }
        CHECK(fg_tally(dense[side], TOP - 1, N, values[side], 4) == 0);
        CHECK(fg_tally(dense[side], TOP, N, values[side], 4) == N);
        fg_gather_multiples(dense[side], TOP, PRIMES, primes, 0);
        CHECK(fg_histogram_count(&sparse, table, side, N, values[side], once));
    }
    for (size_t i = 0; i < N * N; i++)
        expected[gcd(values[0][i / N], values[1][i % N])]++;
    for (size_t d = 0; d <= TOP; d++)
        dense[0][d] *= dense[1][d];
    fg_gather_multiples(dense[0], TOP, PRIMES, primes, 1);
    CHECK(memcmp(dense[0], expected, sizeof expected) == 0);
    fg_histogram_invert(&sparse, table, 0, sparse.capacity);
    for (size_t slot = 0; is_whole && slot < sparse.capacity; slot++)
        expected[sparse.slots[slot].divisor] -= sparse.slots[slot].pairs;
    for (size_t d = 0; is_whole && d <= TOP; d++)
        CHECK(expected[d] == 0);
    fg_histogram_free(&sparse);
}

static void check_readers(const fg_table *table, int is_whole) {
    check_table(table, is_whole);
    check_factors(table, is_whole, 0);
    check_factors(table, is_whole, 1 << 25);
    check_histograms(table, is_whole);
}

void check_tables(void) {
    size_t rows = (ROOT + 1) / 2, entries = (LIMIT + 1) / 2;
    /* As in a file, the factors follow the triangle. */
    uint16_t *triangle = malloc(2 * rows * rows + 4 * entries);
    uint32_t *factors = (uint32_t *)(triangle + rows * rows);
    fg_table table = {LIMIT, ROOT, triangle, factors};
    fg_triangle_rows(0, (uint32_t)rows, triangle);
    for (size_t done = 0, n = 1; done < entries;) {
        n = n < entries - done ? n : entries - done;
        uint32_t *piece = malloc(4 * n); /* of the exact size, for the sanitizer */
        fg_sieve_segment(factors, done, n, piece);
        memcpy(factors + done, piece, 4 * n);
        free(piece);
        done += n;
        n = 1 + draw() % (2 * done);
    }
    for (int bits = 0; bits < 64; bits += 3)
        check_primes(draw_bits(bits), 1 + draw() % 300);
    check_primes(UINT64_MAX - 99, 100);
    check_consecutive(&table, 0);
    check_consecutive(&table, UINT64_MAX - 530);
    check_result_types(&table);
    check_panel_without_a_table();
    check_readers(&table, 1);
    /* The three constants are the CRC-32 of "1234", of "56789" and of "123456789". */
    CHECK((fg_crc_share(0x9be3e0a3, 5) ^ fg_crc_share(0x131da070, 0)) == 0xcbf43926);
    for (int damage = 0; damage < 3; damage++) {
        for (size_t i = 0; i < rows * rows + 2 * entries; i++)
            triangle[i] = (uint16_t)(damage == 2 ? draw() : (uint64_t)-damage);
        check_readers(&table, 0);
    }
    free(triangle);
}
