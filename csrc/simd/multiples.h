/* The vector half of a gcd reduction in reduce.c. */

static size_t skip_multiples(const divisor *d, input in, size_t start, size_t n) {
    for (; start + GROUP <= n; start += GROUP) {
        vu64 x[WIDE], all = {0}, largest = {0};
        load_magnitudes_64(x, in, start, GROUP);
        EACH (k, WIDE)
            all |= x[k], largest = max_64(largest, x[k] * d->inverse);
        if (any((all & d->low_bits) | (vu64)(largest > d->bound)))
            break;
    }
    return start;
}
