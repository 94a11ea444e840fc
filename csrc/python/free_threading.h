/* Includes Python.h, and holds all that differs between a Python with the GIL and a free-threaded
 * one.
 *
 * With the GIL, the library keeps to the limited API, so that one binary serves every version, and
 * the locks below compile to nothing. Without it, the library is built for one version. */
#ifndef FG_PYTHON_FREE_THREADING_H
#define FG_PYTHON_FREE_THREADING_H

#include <pyconfig.h>

#if !defined(Py_GIL_DISABLED) && !defined(Py_LIMITED_API)
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>

#include "words/platform.h"

/* These are for a variable that one thread may set after the import, while others read it. */
#define LOAD_SHARED(variable) __atomic_load_n(&(variable), __ATOMIC_ACQUIRE)
#define STORE_SHARED(variable, value) __atomic_store_n(&(variable), value, __ATOMIC_RELEASE)
#define SWAP_SHARED(variable, value) __atomic_exchange_n(&(variable), value, __ATOMIC_ACQ_REL)

#ifndef Py_GIL_DISABLED

enum { IS_FREE_THREADED = 0 };

/* Makes a module, and declares that it needs no GIL. */
INLINE PyObject *new_module(PyModuleDef *definition) { return PyModule_Create(definition); }

/* Turns off most reference counting for an object that all threads use. Otherwise they would
 * contend for its count on every call. The object's type must support the garbage collector, since
 * only that can free it from then on. */
INLINE void share_among_threads(PyObject *object) { (void)object; }

/* Gives the length of a list or a tuple. Another thread may change that of a list at any time. */
INLINE Py_ssize_t length_of(PyObject *sequence) { return Py_SIZE(sequence); }

/* Gives an item of a list or a tuple, which stays alive until release_item, provided that no Python
 * code runs in between. It gives NULL, with no exception, if another thread has cut the list short
 * since the caller took its length. */
INLINE PyObject *hold_item(PyObject *sequence, Py_ssize_t i) {
    return PyList_CheckExact(sequence) ? PyList_GetItem(sequence, i) : PyTuple_GetItem(sequence, i);
}

INLINE void release_item(PyObject *item) { (void)item; }

/* Gives a new reference to a dict's value for a string, or NULL with no exception. */
INLINE PyObject *new_dict_value(PyObject *dict, PyObject *key) {
    return Py_XNewRef(PyDict_GetItem(dict, key));
}

/* A lock on the fields of an object that many threads read and one seldom writes. It starts as
 * zeros. Whoever holds it must call nothing of Python that could wait, allocate or run code. */
typedef char fields_lock;
typedef char reading;

INLINE reading *begin_reading(PyObject *object, fields_lock *lock) {
    (void)object;
    return lock;
}

INLINE void end_reading(reading *r) { (void)r; }
INLINE void begin_writing(fields_lock *lock) { (void)lock; }
INLINE void end_writing(fields_lock *lock) { (void)lock; }

#else /* The same functions, for a free-threaded Python. */

enum { IS_FREE_THREADED = 1 };

INLINE PyObject *new_module(PyModuleDef *definition) {
    PyObject *module = PyModule_Create(definition);
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) < 0)
        Py_CLEAR(module);
    return module;
}

INLINE void share_among_threads(PyObject *object) {
    PyUnstable_Object_EnableDeferredRefcount(object);
}

INLINE Py_ssize_t length_of(PyObject *sequence) {
    return PyList_CheckExact(sequence) ? PyList_GET_SIZE(sequence) : PyTuple_GET_SIZE(sequence);
}

INLINE PyObject *hold_item(PyObject *sequence, Py_ssize_t i) {
    if (!PyList_CheckExact(sequence))
        return Py_XNewRef(PyTuple_GET_ITEM(sequence, i));
    PyObject *item = PyList_GetItemRef(sequence, i);
    if (!item)
        PyErr_Clear();
    return item;
}

INLINE void release_item(PyObject *item) { Py_XDECREF(item); }

INLINE PyObject *new_dict_value(PyObject *dict, PyObject *key) {
    PyObject *value;
    if (PyDict_GetItemRef(dict, key, &value) < 0)
        PyErr_Clear();
    return value;
}

/* A reader takes the lock by incrementing one of several counters, chosen by the number of its
 * thread. Each counter has its own cache line, so readers do not contend as they would for a mutex.
 * A writer waits until every counter is zero.
 *
 * Waiting is a busy loop. It always ends, because a holder waits for no other lock and runs no
 * Python code. It is not always short: a reader of a table may have to wait for a page from the
 * disk, or spend a millisecond on factoring. But threads wait only around a write, and a table is
 * written to only when it is opened or closed.
 *
 * Python stops every other thread before it forks, and cannot stop one while it holds this lock, so
 * no child process inherits a held lock. */
enum { READER_SLOTS = 32, CACHE_LINE_BYTES = 128 };

typedef struct {
    char gap[CACHE_LINE_BYTES - sizeof(int)];
    int readers;
} reading;

typedef struct {
    int has_writer;
    uint64_t last_writer; /* the number of its thread */
    reading slots[READER_SLOTS];
} fields_lock;

INLINE uint64_t thread_number(void) { return PyThreadState_GetID(PyThreadState_Get()); }

INLINE void end_reading(reading *r) { __atomic_fetch_sub(&r->readers, 1, __ATOMIC_RELEASE); }

/* Takes the lock for reading, and returns the counter to pass to end_reading. Once a thread other
 * than the last writer reads the object, it is marked as shared among threads.
 *
 * A reader and a writer each announce themselves before they look for the other. All four steps are
 * sequentially consistent, so at least one of the two sees the other. */
INLINE reading *begin_reading(PyObject *object, fields_lock *lock) {
    const uint64_t thread = thread_number();
    if (thread != LOAD_SHARED(lock->last_writer))
        share_among_threads(object);
    reading *r = &lock->slots[thread % READER_SLOTS];
    for (;;) {
        __atomic_fetch_add(&r->readers, 1, __ATOMIC_SEQ_CST);
        if (!__atomic_load_n(&lock->has_writer, __ATOMIC_SEQ_CST))
            return r;
        end_reading(r);
        while (LOAD_SHARED(lock->has_writer))
            continue;
    }
}

INLINE void begin_writing(fields_lock *lock) {
    while (__atomic_exchange_n(&lock->has_writer, 1, __ATOMIC_SEQ_CST))
        continue;
    for (int slot = 0; slot < READER_SLOTS; slot++) {
        while (__atomic_load_n(&lock->slots[slot].readers, __ATOMIC_SEQ_CST))
            continue;
    }
    STORE_SHARED(lock->last_writer, thread_number());
}

INLINE void end_writing(fields_lock *lock) { STORE_SHARED(lock->has_writer, 0); }

#endif
#endif
