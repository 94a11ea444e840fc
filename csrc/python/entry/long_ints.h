/* Computes on two Python ints of any size. */
#ifndef FG_PYTHON_LONG_INTS_H
#define FG_PYTHON_LONG_INTS_H

#include "python/operands/values.h"
#include "words/long_gcd.h"

/* Returns what `wanted` stands for, as a new reference: the gcd, the lcm, the inverse of the first
 * int modulo the second, or the tuple (g, x, y). It declines only if there is no such inverse. Both
 * must be exactly ints, and not of a subclass. */
PyObject *answer_long_ints(wanted_results wanted, PyObject *const *ints);

/* Sets the Python function that is offered very long ints first, so that it can pass them to gmpy2.
 * It gets the name of gmpy2's function and the two ints, and may return NotImplemented. */
PyObject *offer_long_ints_to(PyObject *module, PyObject *function);

#endif
