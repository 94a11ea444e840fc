/* A short cut for groups in which nearly every gcd is plain to see. A pair is "easy" if its members
 * are equal, or if one is 0 or a power of two. The vector loops cost as much for one hard lane as
 * for a whole vector, so a handful of hard lanes go to the scalar code instead.
 *
 * triage_N sets `gcds`, which may be x, or else returns 0 and changes nothing.
 */

enum { FEW_LANES = 5 }; /* about as many scalar gcds as one vector group costs */

#define DEFINE_TRIAGE(N, VECTORS)                                                                  \
    /* Not 0 in the lanes that are hard. */                                                        \
    INLINE vu##N hardness_##N(vu##N x, vu##N y) {                                                  \
        return both_nonzero_##N(both_nonzero_##N(x & (x - 1), y & (y - 1)), x ^ y);                \
    }                                                                                              \
    /* With a 0 or equal members, the gcd is x | y. Otherwise it is the lowest bit of that. */     \
    INLINE vu##N easy_gcd_##N(vu##N x, vu##N y) {                                                  \
        const vu##N is_either = zero_mask_##N(both_nonzero_##N(both_nonzero_##N(x, y), x ^ y));    \
        return (x | y) & (-(x | y) | is_either);                                                   \
    }                                                                                              \
    OUT_OF_LINE int settle_easy_##N(const any_vu##N *x, const any_vu##N *y, vu##N *gcds) {         \
        int hard_lanes[FEW_LANES], count = 0;                                                      \
        uint64_t hard_gcds[FEW_LANES];                                                             \
        vu##N easy_gcds[VECTORS];                                                                  \
        EACH (k, VECTORS) {                                                                        \
            const vu##N a = x[k], b = y[k], hard = hardness_##N(a, b);                             \
            easy_gcds[k] = easy_gcd_##N(a, b);                                                     \
            if (RARELY(any(hard)))                                                                 \
                for (uint64_t lanes = nonzero_lanes_##N(hard); lanes; lanes &= lanes - 1) {        \
                    if (count == FEW_LANES)                                                        \
                        return 0;                                                                  \
                    hard_lanes[count++] = k * LANES_##N + trailing_zeros(lanes);                   \
                }                                                                                  \
        }                                                                                          \
        for (int i = 0; i < count; i++)                                                            \
            hard_gcds[i] = word_gcd(((const any_u##N *)x)[hard_lanes[i]],                          \
                                    ((const any_u##N *)y)[hard_lanes[i]]);                         \
        EACH (k, VECTORS)                                                                          \
            gcds[k] = easy_gcds[k];                                                                \
        for (int i = 0; i < count; i++)                                                            \
            ((any_u##N *)gcds)[hard_lanes[i]] = (uint##N##_t)hard_gcds[i];                         \
        return 1;                                                                                  \
    }                                                                                              \
    INLINE int every_pair_has_zero_##N(const any_vu##N *x, const any_vu##N *y) {                   \
        vu##N overlap = both_nonzero_##N(x[0], y[0]);                                              \
        if (any(overlap))                                                                          \
            return 0;                                                                              \
        EACH (k, VECTORS)                                                                          \
            overlap |= both_nonzero_##N(x[k], y[k]);                                               \
        return !any(overlap);                                                                      \
    }                                                                                              \
    /* This is the cheapest case, and the one in which a scalar loop is hardest to beat. */        \
    INLINE int settle_zeros_##N(const any_vu##N *x, const any_vu##N *y, vu##N *gcds) {             \
        if (!every_pair_has_zero_##N(x, y))                                                        \
            return 0;                                                                              \
        EACH (k, VECTORS)                                                                          \
            gcds[k] = x[k] | y[k];                                                                 \
        return 1;                                                                                  \
    }                                                                                              \
    /* Two vectors are sample enough to keep other groups from paying for a closer look. */        \
    INLINE int triage_##N(const any_vu##N *x, const any_vu##N *y, vu##N *gcds) {                   \
        return !any(both_nonzero_##N(hardness_##N(x[0], y[0]), hardness_##N(x[1], y[1]))) &&       \
               (settle_zeros_##N(x, y, gcds) || settle_easy_##N(x, y, gcds));                      \
    }

/* These define triage_32, triage_64, settle_zeros_64 and every_pair_has_zero_64. */
DEFINE_TRIAGE(32, CHAINS)
DEFINE_TRIAGE(64, WIDE)
