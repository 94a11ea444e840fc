/* Lends the arena, which scratch.h describes, to one call at a time. */
#include "scratch.h"

#include <stdlib.h>

enum {
    ARENA_WORDS = 3 << 18, /* three of the longest operands; only the pages in use take memory */
    FEWEST_WORDS = 1 << 12 /* malloc keeps shorter buffers for reuse by itself */
};

static uint64_t *spare_arena; /* NULL while it is lent, and a second caller then makes its own */

static int take_arena(scratch *s) {
    s->used_of_arena = 0;
    s->arena = SWAP_SHARED(spare_arena, NULL);
    if (!s->arena)
        s->arena = malloc(ARENA_WORDS * sizeof(uint64_t));
    return s->arena != NULL;
}

void *reserve_elsewhere(scratch *s, size_t count) {
    const int has_arena = count >= FEWEST_WORDS && (s->arena || take_arena(s));
    if (!has_arena || count > ARENA_WORDS - s->used_of_arena)
        return add_chunk(s, count, 0);
    uint64_t *room = s->arena + s->used_of_arena;
    s->used_of_arena += count;
    return room;
}

void return_arena(scratch *s) { free(SWAP_SHARED(spare_arena, s->arena)); }
