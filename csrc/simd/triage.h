/* A short cut for groups in which nearly every gcd is plain to see. The vector loops cost the same
 * for one hard lane as for all, so a handful of hard lanes go to the scalar code instead. */

enum { FEW_LANES = 5 }; /* about as many scalar gcds as one vector group costs */

/* A pair is easy if its members are equal or one is 0 or a power of two. triage_N replaces x by
 * the gcd, or returns 0 and changes nothing. */
#define DEFINE_TRIAGE(N, VECTORS)                                                                  \
    INLINE vu##N hardness_##N(vu##N x, vu##N y) {                                                  \
        return both_nonzero_##N(both_nonzero_##N(x & (x - 1), y & (y - 1)), x ^ y);                \
    }                                                                                              \
    OUT_OF_LINE int settle_easy_##N(vu##N *restrict x, const vu##N *restrict y) {                  \
        int hard_lanes[FEW_LANES], count = 0;                                                      \
        uint64_t gcds[FEW_LANES];                                                                  \
        any_u##N *a = (any_u##N *)x;                                                               \
        EACH (k, VECTORS) {                                                                        \
            vu##N hard = hardness_##N(x[k], y[k]);                                                 \
            if (RARELY(any(hard)))                                                                 \
                for (uint64_t lanes = nonzero_lanes_##N(hard); lanes; lanes &= lanes - 1) {        \
                    if (count == FEW_LANES)                                                        \
                        return 0;                                                                  \
                    hard_lanes[count++] = k * LANES_##N + trailing_zeros(lanes);                   \
                }                                                                                  \
        }                                                                                          \
        for (int i = 0; i < count; i++)                                                            \
            gcds[i] = word_gcd(a[hard_lanes[i]], ((const any_u##N *)y)[hard_lanes[i]]);            \
        EACH (k, VECTORS) {                                                                        \
            vu##N both = x[k] | y[k];                                                              \
            vu##N is_both =                                                                        \
                zero_mask_##N(both_nonzero_##N(both_nonzero_##N(x[k], y[k]), x[k] ^ y[k]));        \
            x[k] = both & (-both | is_both);                                                       \
        }                                                                                          \
        for (int i = 0; i < count; i++)                                                            \
            a[hard_lanes[i]] = (uint##N##_t)gcds[i];                                               \
        return 1;                                                                                  \
    }                                                                                              \
    /* The cheapest case, and the one where a scalar loop is quickest: every pair has a 0. */      \
    INLINE int settle_zeros_##N(vu##N *x, const vu##N *y) {                                        \
        vu##N overlap = both_nonzero_##N(x[0], y[0]);                                              \
        if (any(overlap))                                                                          \
            return 0;                                                                              \
        EACH (k, VECTORS)                                                                          \
            overlap |= both_nonzero_##N(x[k], y[k]);                                               \
        if (any(overlap))                                                                          \
            return 0;                                                                              \
        EACH (k, VECTORS)                                                                          \
            x[k] |= y[k];                                                                          \
        return 1;                                                                                  \
    }                                                                                              \
    /* Two vectors are sample enough to keep other groups from paying for a closer look. */        \
    INLINE int triage_##N(vu##N *x, const vu##N *y) {                                              \
        return !any(both_nonzero_##N(hardness_##N(x[0], y[0]), hardness_##N(x[1], y[1]))) &&       \
               (settle_zeros_##N(x, y) || settle_easy_##N(x, y));                                  \
    }

DEFINE_TRIAGE(32, CHAINS)
DEFINE_TRIAGE(64, WIDE)
