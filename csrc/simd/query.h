/* The table query on a group: the vector form of table_gcd in table.h. */

/* floor(x / y), for y >= 1. A quotient of integers that fit the mantissa never rounds up to the
 * next integer. */
INLINE vu32 divide_32(vu32 x, vu32 y, int fits_floats) {
    if (fits_floats)
        return (vu32)CONVERT(CONVERT((vi32)x, vf32) / CONVERT((vi32)y, vf32), vi32);
    /* Half a unit more keeps the quotient strictly between two integers, so that rounding from
     * 1 / 2 below it finds the floor. */
    const vf64 one = SPLAT(vf64, 1.0);
    vf64 even = (to_float_64(even_lanes(x), one) + 0.5) / to_float_64(even_lanes(y), one);
    vf64 odd = (to_float_64(odd_lanes(x), one) + 0.5) / to_float_64(odd_lanes(y), one);
    return interleave(to_integer_64(even - 0.5, one), to_integer_64(odd - 0.5, one));
}

/* x is within the limit and at most y, or y is reduced modulo x. The result replaces x.
 * Whatever the table holds, divisors stay non-zero and indices stay inside it. */
INLINE void query_lanes(const fg_table *table, vu32 *x, vu32 *y, int fits_floats) {
    const vu32 one = SPLAT(vu32, 1u), root = SPLAT(vu32, last_row(table));
    vu32 factor[3][CHAINS];
    EACH (k, CHAINS) {
        vu32 is_zero = (vu32)(x[k] == 0), odd = x[k] - is_zero, both = odd | y[k];
        vu32 twos = odd & -odd; /* its exponent as a float is the count of trailing zeros */
        odd >>= ((vu32)CONVERT((vi32)twos, vf32) >> 23 & 0xff) - 127;
        x[k] = select_32(is_zero, y[k], both & -both);
        vu32 entry = gather(table->factors, odd >> 1, 4);
        vu32 a = (entry & 0x7ff) | 1, b = entry >> 16 | 1;
        factor[0][k] = min_32(a, root), factor[1][k] = min_32(b, root);
        factor[2][k] = divide_32(odd, a * b, fits_floats) | 1;
    }
    EACH (i, 3)
        EACH (k, CHAINS) {
            vu32 f = factor[i][k], rest = y[k] - divide_32(y[k], f, fits_floats) * f;
            /* Only the largest factor can be a prime past the triangle. It reads the first
             * entry, 1. */
            vu32 in_triangle = i < 2 ? -one : (vu32)(f <= root), row = f >> 1;
            vu32 d = (gather(table->triangle, (row * row + rest) & in_triangle, 2) & 0xffff) | 1;
            if (i == 2)
                d |= f & (vu32)(rest == 0);
            x[k] *= d;
            if (i < 2)
                y[k] = divide_32(y[k], d, fits_floats);
        }
}

OUT_OF_LINE void query(const fg_table *table, vu32 *x, vu32 *y) {
    if (longest_32(x, y) <= 24)
        query_lanes(table, x, y, 1);
    else
        query_lanes(table, x, y, 0);
}

/* These two replace x by the gcd and lose y. They return 0, with the pairs intact, if some pair has
 * no member within the limit. */
INLINE int table_gcd_32(const fg_table *table, vu32 *x, vu32 *y) {
    vu32 largest = {0};
    EACH (k, CHAINS) {
        vu32 low = min_32(x[k], y[k]);
        y[k] = max_32(x[k], y[k]), x[k] = low;
        largest = max_32(largest, low);
    }
    if (any(largest > table->limit))
        return 0;
    query(table, x, y);
    return 1;
}

OUT_OF_LINE int table_gcd_64(const fg_table *table, vu64 *x, vu64 *y) {
    vu64 beyond = {0}, parked[WIDE];
    EACH (k, WIDE) {
        vu64 low = min_64(x[k], y[k]);
        y[k] = max_64(x[k], y[k]), x[k] = low;
        beyond |= (vu64)(low > table->limit);
        parked[k] = y[k] & zero_mask_64(low);
    }
    if (any(beyond))
        return 0;
    if (longest_64(x, y, WIDE) > 32)
        for (int k = 0; k < WIDE; k++)
            divide(&y[k], x[k]);
    vu32 small_x[CHAINS], small_y[CHAINS];
    narrow_group(small_x, x), narrow_group(small_y, y);
    query(table, small_x, small_y);
    widen_group(x, small_x);
    EACH (k, WIDE)
        x[k] |= parked[k];
    return 1;
}
