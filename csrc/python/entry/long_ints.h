/* Computes on two Python ints of any size. Each must be exactly an int, and not of a subclass. The
 * functions return a new reference, or NULL with an exception. */
#ifndef FG_PYTHON_LONG_INTS_H
#define FG_PYTHON_LONG_INTS_H

#include "python/operands/values.h"

PyObject *gcd_of_long_ints(PyObject *a, PyObject *b);
PyObject *lcm_of_long_ints(PyObject *a, PyObject *b);

/* Returns the tuple (g, x, y) that gmpy2.gcdext gives. */
PyObject *exgcd_of_long_ints(PyObject *a, PyObject *b);

/* Returns the inverse of a in [0, m), or declines if there is none or m is not positive. */
PyObject *inverse_of_long_ints(PyObject *a, PyObject *m);

/* Sets the Python function that is offered very long ints first, so that it can pass them to gmpy2.
 * It gets the name of gmpy2's function and the two ints, and may return NotImplemented. */
PyObject *offer_long_ints_to(PyObject *module, PyObject *function);

#endif
