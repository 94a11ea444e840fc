/* Describes a call from Python, with its arguments as the interpreter passes them, and defines what
 * it means to decline one. */
#ifndef FG_PYTHON_CALL_H
#define FG_PYTHON_CALL_H

#include "values.h"

typedef struct {
    PyObject *self;        /* the instance, if a method was called */
    PyObject *const *args; /* `count` positional arguments, then one value for each keyword */
    Py_ssize_t count;
    PyObject *names; /* a tuple of the keywords, or NULL */
} call;

INLINE Py_ssize_t keyword_count(const call *c) { return c->names ? Py_SIZE(c->names) : 0; }

/* Reads the arguments of a call that has exactly `count` integers, each in [-2**63, 2**64), and no
 * keywords. Returns 0 for any other call. */
INLINE int read_integer_arguments(const call *c, int count, signed_word *values) {
    if (c->count != count || c->names)
        return 0;
    UNROLLED
    for (int i = 0; i < count; i++) {
        if (!read_integer(c->args[i], &values[i]))
            return 0;
    }
    return 1;
}

/* Tells whether a call has two arguments that are exactly ints, of any size, and no keywords. */
INLINE int is_on_two_ints(const call *c) {
    return c->count == 2 && !c->names && PyLong_CheckExact(c->args[0]) &&
           PyLong_CheckExact(c->args[1]);
}

/* Calls a Python function with positional arguments. The limited API of 3.11 has no vectorcall, and
 * building a tuple of arguments costs as much as all of hasattr. So if the function is
 * a builtin that takes a C array of arguments, its C function is called directly. */
INLINE PyObject *call_function(PyObject *function, PyObject *const *args, Py_ssize_t count) {
    typedef PyObject *takes_vector(PyObject *, PyObject *const *, Py_ssize_t);
    if (PyCFunction_CheckExact(function) && PyCFunction_GetFlags(function) == METH_FASTCALL) {
        takes_vector *body = (takes_vector *)(void (*)(void))PyCFunction_GetFunction(function);
        return body(PyCFunction_GetSelf(function), args, count);
    }
    PyObject *tuple = PyTuple_New(count);
    if (!tuple)
        return NULL;
    for (Py_ssize_t i = 0; i < count; i++)
        PyTuple_SetItem(tuple, i, Py_NewRef(args[i]));
    PyObject *answer = PyObject_Call(function, tuple, NULL);
    Py_DECREF(tuple);
    return answer;
}

/* Tells whether a call was declined. A function that answers a call has three outcomes: it returns
 * a new reference, it returns NULL with an exception, or it declines. To decline is to return NULL
 * with no exception and with nothing changed, so that the call can be tried another way. */
INLINE int has_declined(const PyObject *answer) { return !answer && !PyErr_Occurred(); }

#endif
