/* Provides the scratch: temporary memory that is freed all at once when a call ends. The first
 * LOCAL_WORDS words are on the stack, so a short call allocates nothing.
 *
 * Long buffers come from the arena, one allocation that is kept from call to call. If each came
 * from malloc, they would be returned to the system together with the result, and the next call
 * would spend most of its time on page faults. */
#ifndef FG_PYTHON_SCRATCH_H
#define FG_PYTHON_SCRATCH_H

#include "python/api.h"

#include <string.h>

enum { LOCAL_WORDS = 256 };

typedef struct heap_chunk {
    struct heap_chunk *older;
    size_t references; /* how many Python references `room` starts with; the chunk owns them */
    uint64_t room[];
} heap_chunk;

typedef struct {
    size_t used; /* how many words of `local` are taken */
    heap_chunk *newest;
    uint64_t *arena; /* NULL until the call needs it */
    size_t used_of_arena;
    uint64_t local[LOCAL_WORDS];
} scratch;

INLINE void open_scratch(scratch *s) {
    s->used = 0;
    s->newest = NULL;
    s->arena = NULL;
}

/* scratch.c. Returns room for `count` words, in the arena if that suits, or NULL. */
void *reserve_elsewhere(scratch *s, size_t count);
void return_arena(scratch *s);

INLINE void *add_chunk(scratch *s, size_t count, size_t references) {
    heap_chunk *chunk = PyMem_Malloc(sizeof(heap_chunk) + count * sizeof(uint64_t));
    if (!chunk)
        return NULL;
    chunk->older = s->newest;
    chunk->references = references;
    memset(chunk->room, 0, references * sizeof(PyObject *));
    s->newest = chunk;
    return chunk->room;
}

/* Returns room for `count` elements of up to 8 bytes, or NULL, with no exception, if there is no
 * memory. */
INLINE void *reserve(scratch *s, size_t count) {
    if (count > LOCAL_WORDS - s->used)
        return reserve_elsewhere(s, count);
    uint64_t *room = s->local + s->used;
    s->used += count;
    return room;
}

/* Returns room for `count` Python references, or NULL. They start as NULL, and close_scratch
 * releases them. */
INLINE PyObject **reserve_references(scratch *s, size_t count) {
    return add_chunk(s, count, count);
}

INLINE void close_scratch(scratch *s) {
    while (s->newest) {
        heap_chunk *chunk = s->newest;
        s->newest = chunk->older;
        PyObject **references = (void *)chunk->room;
        for (size_t i = 0; i < chunk->references; i++)
            Py_XDECREF(references[i]);
        PyMem_Free(chunk);
    }
    if (s->arena)
        return_arena(s);
}

#endif
