/* Moves groups of elements between typed arrays and vectors.
 *
 * A "group" is the GROUP elements that a kernel takes at once. It fills CHAINS vectors of 32-bit
 * lanes, or WIDE vectors of 64-bit lanes. It is named by the index `start` of its first element and
 * by its `count` of elements. Only the last group of an array is short, and it is padded with 0.
 */

enum {
    GROUP = CHAINS * LANES_32,
    WIDE = 2 * CHAINS,
    PREFETCH_GROUPS = 4 /* how far ahead of the present group to prefetch */
};

/* Prefetches the group at `start`, which may be past the array's end. */
INLINE void prefetch_group(const void *array, int type, size_t start) {
    size_t size = (size_t)(type & FG_SIZE);
    for (size_t offset = 0; offset < GROUP * size; offset += 64)
        PREFETCH((uintptr_t)array + start * size + offset);
}

/* The arithmetic leaves the memory system idle, so the kernels fetch later groups meanwhile. */
INLINE void prefetch_ahead(const void *array, int type, size_t start) {
    if (!(type & FG_REPEAT))
        prefetch_group(array, type, start + PREFETCH_GROUPS * GROUP);
}

INLINE void prefetch_operands(const elementwise_job *job, size_t start) {
    prefetch_ahead(job->a.data, job->a.type, start);
    prefetch_ahead(job->b.data, job->b.type, start);
}

#define READ_LANES(T)                                                                              \
    if (count == GROUP)                                                                            \
        for (size_t i = 0; i < GROUP; i++)                                                         \
            lanes[i] = ((const T *)from)[i];                                                       \
    else                                                                                           \
        for (size_t i = 0; i < count; i++)                                                         \
        lanes[i] = ((const T *)from)[i]
#define WRITE_LANES(T)                                                                             \
    if (count == GROUP)                                                                            \
        for (size_t i = 0; i < GROUP; i++)                                                         \
            ((T *)to)[i] = (T)lanes[i];                                                            \
    else                                                                                           \
        for (size_t i = 0; i < count; i++)                                                         \
        ((T *)to)[i] = (T)lanes[i]

/* Defines the transfers to and from N-bit lanes. load_N extends signs, and store_N keeps the low
 * bits. A whole group of N-bit elements is copied as it is, and any other group is converted. */
#define DEFINE_TRANSFERS(N, VECTORS)                                                               \
    OUT_OF_LINE void convert_in_##N(any_u##N *restrict lanes, const void *restrict from, int type, \
                                    size_t count) {                                                \
        if (type & FG_REPEAT) {                                                                    \
            vu##N value = SPLAT(vu##N, (uint##N##_t)read_bits(from, type, 0));                     \
            EACH (k, VECTORS)                                                                      \
                ((vu##N *)lanes)[k] = value;                                                       \
        } else                                                                                     \
            FOR_TYPE(type, READ_LANES)                                                             \
        if (count < GROUP)                                                                         \
            memset(lanes + count, 0, (GROUP - count) * sizeof *lanes);                             \
    }                                                                                              \
    OUT_OF_LINE void convert_out_##N(void *restrict to, int type, const any_u##N *restrict lanes,  \
                                     size_t count) {                                               \
        FOR_TYPE(type & FG_SIZE, WRITE_LANES);                                                     \
    }                                                                                              \
    INLINE void load_##N(vu##N *v, input in, size_t start, size_t count) {                         \
        const void *from = element_address(in.data, in.type, start);                               \
        prefetch_ahead(in.data, in.type, start);                                                   \
        if (count == GROUP && (in.type & ~FG_SIGNED) == N / 8)                                     \
            EACH (k, VECTORS)                                                                      \
                v[k] = ((const any_vu##N *)from)[k];                                               \
        else                                                                                       \
            convert_in_##N((any_u##N *)v, from, in.type, count);                                   \
    }                                                                                              \
    /* Returns the group where it lies in the array, or else converts it into `room`. */           \
    INLINE const any_vu##N *view_##N(vu##N *room, input in, size_t start, size_t count) {          \
        const void *from = element_address(in.data, in.type, start);                               \
        if (count == GROUP && (in.type & ~FG_SIGNED) == N / 8)                                     \
            return from;                                                                           \
        convert_in_##N((any_u##N *)room, from, in.type, count);                                    \
        return (const any_vu##N *)room;                                                            \
    }                                                                                              \
    INLINE void load_magnitudes_##N(vu##N *v, input in, size_t start, size_t count) {              \
        load_##N(v, in, start, count);                                                             \
        if (in.type & FG_SIGNED)                                                                   \
            EACH (k, VECTORS)                                                                      \
                v[k] = abs_##N(v[k]);                                                              \
    }                                                                                              \
    INLINE void store_##N(const vu##N *v, output out, size_t start, size_t count) {                \
        void *to = element_address(out.data, out.type, start);                                     \
        prefetch_ahead(out.data, out.type, start);                                                 \
        if (count == GROUP && (out.type & FG_SIZE) == N / 8)                                       \
            EACH (k, VECTORS)                                                                      \
                ((any_vu##N *)to)[k] = v[k];                                                       \
        else                                                                                       \
            convert_out_##N(to, out.type, (const any_u##N *)v, count);                             \
    }                                                                                              \
    /* Returns the first of `count` lanes that has a bit of `bits` set, or count. */               \
    INLINE size_t first_with_##N(const vu##N *v, uint##N##_t bits, size_t count) {                 \
        vu##N all = {0};                                                                           \
        EACH (k, VECTORS)                                                                          \
            all |= v[k];                                                                           \
        if (RARELY(any(all & bits)))                                                               \
            for (size_t i = 0; i < count; i++)                                                     \
                if (((const any_u##N *)v)[i] & bits)                                               \
                    return i;                                                                      \
        return count;                                                                              \
    }                                                                                              \
    /* Returns the first lane that does not fit, or count. */                                      \
    INLINE size_t store_magnitudes_##N(const vu##N *v, output out, size_t start, size_t count) {   \
        store_##N(v, out, start, count);                                                           \
        return first_with_##N(v, (uint##N##_t) ~type_max(out.type), count);                        \
    }

/* These define load_32, load_64, view_32, view_64, load_magnitudes_32, load_magnitudes_64,
 * store_32, store_64, store_magnitudes_32, store_magnitudes_64 and first_with_64. */
DEFINE_TRANSFERS(32, CHAINS)
DEFINE_TRANSFERS(64, WIDE)

/* Loads a group as its magnitudes, and as masks of the lanes that are negative. */
INLINE void load_signed(vu64 *magnitudes, vu64 *negative, input in, size_t start, size_t count) {
    uint64_t is_signed = in.type & FG_SIGNED ? UINT64_MAX : 0;
    load_64(magnitudes, in, start, count);
    EACH (k, WIDE) {
        negative[k] = sign_mask(magnitudes[k]) & is_signed;
        magnitudes[k] = negate_where(negative[k], magnitudes[k]);
    }
}

/* Negates the lanes of v in which the group of `in` is negative. `room` holds one group. */
INLINE void copy_signs(vu64 *v, vu64 *room, input in, size_t start, size_t count) {
    if (!(in.type & FG_SIGNED))
        return;
    const any_vu64 *const lanes = view_64(room, in, start, count);
    EACH (k, WIDE)
        v[k] = negate_where(sign_mask(lanes[k]), v[k]);
}

/* Stores two's complement lanes in a signed type. Returns the first that does not fit, or count. */
INLINE size_t store_signed(const vu64 *v, output out, size_t start, size_t count) {
    store_64(v, out, start, count);
    if ((out.type & FG_SIZE) == 8)
        return count;
    vu64 folded[WIDE];
    EACH (k, WIDE)
        folded[k] = v[k] ^ sign_mask(v[k]);
    return first_with_64(folded, ~type_max(out.type), count);
}

/* Vector k of a group in 32-bit lanes holds vectors 2k and 2k + 1 of the group in 64-bit lanes.
 * Narrowing keeps the low halves and mixes the order of the elements, and widening restores it. */
INLINE vu32 narrowed(const any_vu64 *wide, int k) {
    return interleave(wide[2 * k], wide[2 * k + 1]);
}

INLINE void widen(vu64 *wide, int k, vu32 narrow) {
    wide[2 * k] = even_lanes(narrow);
    wide[2 * k + 1] = odd_lanes(narrow);
}

INLINE void widen_signed(vu64 *wide, int k, vu32 narrow) {
    const vu32 signs = (vu32)((vi32)narrow >> 31);
    wide[2 * k] = (vu64)interleave((vu64)narrow, (vu64)signs);
    wide[2 * k + 1] = (vu64)interleave(odd_lanes(narrow), odd_lanes(signs));
}

INLINE void narrow_group(vu32 *narrow, const any_vu64 *wide) {
    EACH (k, CHAINS)
        narrow[k] = narrowed(wide, k);
}

INLINE void widen_group(vu64 *wide, const any_vu32 *narrow) {
    EACH (k, CHAINS)
        widen(wide, k, narrow[k]);
}
