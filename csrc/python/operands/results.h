/* Gives a kernel somewhere to write, and makes the result from it. */
#ifndef FG_PYTHON_RESULTS_H
#define FG_PYTHON_RESULTS_H

#include "views.h"

/* A result that is being computed. A kernel writes to `elements`, in C order. Where possible, those
 * are the memory of a new array. Otherwise they are a stage: a temporary buffer, which close_result
 * copies to the array. An `out` is never written directly, so it may overlap the operands, and a
 * call that fails leaves it unchanged. */
typedef struct {
    view elements;
    PyObject *array;      /* NULL for a scalar */
    PyObject *object_out; /* NULL, or an `out` of objects, to which `array` is copied at the end */
    int dtype;            /* BOXED if the kernel stores references */
    int is_int;           /* whether a scalar is returned as an int, not as a NumPy scalar */
    int is_staged;
    view final;         /* where the stage is copied to, with the axes in the stage's order */
    const view *chosen; /* NULL, or the `where` mask of an integer `out`; the caller sets it */
    union {             /* the element of a scalar */
        uint64_t scalar;
        PyObject *box;
    };
} result;

/* Prepares an array result of this shape, which is `out`, or a new array if that is NULL. If `axis`
 * is not negative, the kernel writes the result as if that axis were the last.
 *
 * Returns 0 on failure, perhaps with an exception, and close_result must not be called then. */
int open_array(result *r, const view *shape, int dtype, PyObject *out, int axis, scratch *s);

/* Prepares an integer array result whose memory is one row of a matrix. The row must have as many
 * bytes as the result. Returns 0 on failure, as open_array does. */
int open_in_row(result *r, const view *shape, int dtype, PyObject *matrix, int row);

/* Prepares a scalar result. It will be an int if `is_int` is set or the dtype is OBJECT. */
void open_scalar(result *r, int dtype, int is_int);

/* Finishes a result, and returns it. If `is_complete` is 0, because the kernel stopped early, this
 * releases the result and returns NULL, which declines the call unless an exception is set. */
PyObject *close_result(result *r, int is_complete);

/* Releases the GIL if a kernel is about to work on many elements. Releasing it and taking it back
 * cost as much as a few hundred elements do, so for a short kernel it is kept. */
INLINE PyThreadState *release_gil_if_long(npy_intp elements) {
    return elements > 2048 ? PyEval_SaveThread() : NULL;
}

INLINE void retake_gil(PyThreadState *state) {
    if (state)
        PyEval_RestoreThread(state);
}

#endif
