/* The baseline: the table method as it is usually written, in memory at 16 bytes a number. */
#include <stdint.h>
#include <stdlib.h>

static int (*factors)[3], *smallest, *primes, *small_gcd, root;

void textbook_free(void) {
    free(factors), free(smallest), free(primes), free(small_gcd);
    factors = NULL, smallest = primes = small_gcd = NULL;
}

static void order(int *low, int *high) {
    if (*low > *high) {
        int held = *low;
        *low = *high, *high = held;
    }
}

/* Returns the number of primes, or 0 if memory ran out. */
int textbook_build(int limit) {
    for (root = 1; (root + 1) * (root + 1) <= limit;)
        root++;
    size_t side = (size_t)root + 1;
    factors = calloc((size_t)limit + 1, sizeof *factors);
    smallest = calloc((size_t)limit + 1, sizeof *smallest);
    primes = calloc((size_t)limit / 2 + 1, sizeof *primes);
    small_gcd = calloc(side * side, sizeof *small_gcd);
    if (!factors || !smallest || !primes || !small_gcd)
        return 0;
    int count = 0;
    factors[1][0] = factors[1][1] = factors[1][2] = 1;
    for (int i = 2; i <= limit; i++) {
        if (!smallest[i]) {
            primes[count++] = smallest[i] = factors[i][2] = i;
            factors[i][0] = factors[i][1] = 1;
        }
        for (int j = 0; j < count && primes[j] <= smallest[i] && (int64_t)i * primes[j] <= limit;
             j++) {
            int *f = factors[i * primes[j]];
            smallest[i * primes[j]] = primes[j];
            f[0] = factors[i][0] * primes[j], f[1] = factors[i][1], f[2] = factors[i][2];
            order(&f[0], &f[1]), order(&f[1], &f[2]);
        }
    }
    for (size_t i = 0; i < side; i++)
        for (size_t j = 0; j <= i; j++)
            small_gcd[i * side + j] = small_gcd[j * side + i] =
                j ? small_gcd[j * side + i % j] : (int)i;
    return count;
}

static int query(int x, int y) {
    int g = 1;
    for (int k = 0; k < 3; k++) {
        int f = factors[x][k];
        int d = f <= root ? small_gcd[f * (root + 1) + y % f] : y % f ? 1 : f;
        y /= d, g *= d;
    }
    return g;
}

void textbook_power_sums(int n, const int *a, const int *b, int64_t *sums) {
    const int64_t modulus = 998244353;
    for (int i = 0; i < n; i++) {
        int64_t power = 1, sum = 0;
        for (int j = 0; j < n; j++) {
            power = power * (i + 1) % modulus;
            sum = (sum + power * query(a[i], b[j])) % modulus;
        }
        sums[i] = sum;
    }
}
