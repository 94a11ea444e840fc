/* The vector half of pairs.c: whole rows of the all-pairs matrix. */

static void multiply_parts(size_t n, size_t primes, const uint32_t *const *parts,
                           const uint32_t *caps, uint32_t *row) {
    for (size_t j = 0; j < n; j += LANES_32) {
        vu32 product = SPLAT(vu32, 1u);
        for (size_t p = 0; p < primes; p++) {
            vu32 part = *(const any_vu32 *)(parts[p] + j);
            product *= min_32(part, SPLAT(vu32, caps[p]));
        }
        *(any_vu32 *)(row + j) = product;
    }
}

static size_t store_row(size_t n, const uint32_t *row, output out) {
    for (size_t start = 0; start < n; start += GROUP) {
        size_t count = min_size(GROUP, n - start);
        vu32 lanes[CHAINS];
        load_32(lanes, (input){row, 4}, start, count);
        size_t stored = store_magnitudes_32(lanes, out, start, count);
        if (stored < count)
            return start + stored;
    }
    return n;
}
