/* Facts about each element of an array, from the factor table. */
#include "table.h"
#include "element.h"

size_t fg_decompose(const fg_table *table, size_t n, const void *values, int type, void *a,
                    int a_type, void *b, int b_type, void *c, int c_type) {
    for (size_t i = 0; i < n; i++) {
        uint64_t value = read_bits(values, type, i);
        if (value == 0 || value > table->limit)
            return i;
        triple t = table_decompose(table, (uint32_t)value);
        if (!write_magnitude(a, a_type, i, t.a) || !write_magnitude(b, b_type, i, t.b) ||
            !write_magnitude(c, c_type, i, t.c))
            return i;
    }
    return n;
}

size_t fg_is_prime(const fg_table *table, size_t n, const void *values, int type, void *out,
                   int out_type) {
    for (size_t i = 0; i < n; i++) {
        uint64_t value = read_bits(values, type, i);
        if (magnitude(value, type) > table->limit)
            return i;
        write_bits(out, out_type, i, (int64_t)value > 0 && table_is_prime(table, (uint32_t)value));
    }
    return n;
}

size_t fg_totient(const fg_table *table, size_t n, const void *values, int type, void *out,
                  int out_type) {
    for (size_t i = 0; i < n; i++) {
        uint64_t value = read_bits(values, type, i);
        if (value > table->limit ||
            !write_magnitude(out, out_type, i, value ? table_totient(table, (uint32_t)value) : 0))
            return i;
    }
    return n;
}
