/* Finds the magnitudes (absolute values) of a group, and the length in bits of the largest. That
 * length, and not the type of the array, decides which lanes a kernel works in. */

INLINE void take_magnitudes(vu64 *v, int type) {
    if (type & FG_SIGNED)
        EACH (k, WIDE)
            v[k] = abs_64(v[k]);
}

INLINE vu64 or_vectors(const any_vu64 *v) {
    vu64 all = {0};
    EACH (k, WIDE)
        all |= v[k];
    return all;
}

/* This is bit_length without its branch, which sparse data would make hard to foresee. */
INLINE int length_of(uint64_t x) { return bit_length(x | 1) - (x == 0); }

/* Returns the bit length of the largest lane in x and y, which have this many vectors each. */
INLINE int longest_64(const any_vu64 *x, const any_vu64 *y, int vectors) {
    vu64 all = {0};
    EACH (k, vectors) {
        all |= x[k] | y[k];
        /* GCC would load every vector before it combines any, and so run out of registers. */
        if (k % 4 == 3) {
            HIDE_VECTOR(all);
        }
    }
    return length_of(or_lanes(all));
}

INLINE int longest_32(const any_vu32 *x, const any_vu32 *y) {
    vu32 all = {0};
    EACH (k, CHAINS)
        all |= x[k] | y[k];
    return length_of(or_lanes_32(all));
}

/* read_magnitudes_N gives the magnitudes of a job's two operands. Most groups have no negative
 * value, and then they are used where they lie. Otherwise they go to `room`, which holds two
 * groups. */
#define DEFINE_MAGNITUDES(N, VECTORS, longest)                                                     \
    typedef struct {                                                                               \
        const any_vu##N *x, *y;                                                                    \
        int bits;      /* the length of the largest */                                             \
        int had_signs; /* 0 if no element of the operands is negative */                           \
    } magnitudes_##N;                                                                              \
    INLINE const any_vu##N *without_signs_##N(vu##N *room, const any_vu##N *lanes, int type) {     \
        if (!(type & FG_SIGNED))                                                                   \
            return lanes;                                                                          \
        EACH (k, VECTORS)                                                                          \
            room[k] = abs_##N(lanes[k]);                                                           \
        return room;                                                                               \
    }                                                                                              \
    INLINE magnitudes_##N read_magnitudes_##N(vu##N *room, const elementwise_job *job,             \
                                              size_t start, size_t count) {                        \
        const any_vu##N *x = view_##N(room, job->a, start, count);                                 \
        const any_vu##N *y = view_##N(room + VECTORS, job->b, start, count);                       \
        const int bits = longest;                                                                  \
        if (VECTORS == WIDE) { /* These do not fit the registers, so they are read again. */       \
            HIDE_POINTER(x);                                                                       \
            HIDE_POINTER(y);                                                                       \
        }                                                                                          \
        /* A negative lane has its top bit set, so it would have made the length N. */             \
        if (bits < N || !((job->a.type | job->b.type) & FG_SIGNED))                                \
            return (magnitudes_##N){x, y, bits, 0};                                                \
        x = without_signs_##N(room, x, job->a.type);                                               \
        y = without_signs_##N(room + VECTORS, y, job->b.type);                                     \
        return (magnitudes_##N){x, y, longest, 1};                                                 \
    }

/* These define magnitudes_32, magnitudes_64, read_magnitudes_32 and read_magnitudes_64. */
DEFINE_MAGNITUDES(32, CHAINS, longest_32(x, y))
DEFINE_MAGNITUDES(64, WIDE, longest_64(x, y, WIDE))

/* Describes two groups that are magnitudes already. */
INLINE magnitudes_64 as_magnitudes(const any_vu64 *x, const any_vu64 *y) {
    const int bits = longest_64(x, y, WIDE);
    HIDE_POINTER(x);
    HIDE_POINTER(y);
    return (magnitudes_64){x, y, bits, 0};
}
