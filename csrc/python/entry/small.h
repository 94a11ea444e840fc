/* Declares the functions that answer calls on small arrays and lists, which are those of up to
 * SMALL elements (see views.h). Each may decline, as call.h describes. `fold` is FG_GCD or
 * FG_LCM. */
#ifndef FG_PYTHON_SMALL_H
#define FG_PYTHON_SMALL_H

#include "python/operands/call.h"

#include "fastgcd_axes.h"

/* small_elementwise.c */
typedef enum { GCD, LCM, BINARY_GCD, EXGCD, MODINV, REDUCE_FRACTION, MODMUL, MODPOW } operation;

INLINE operation operation_of(int fold) { return fold == FG_LCM ? LCM : GCD; }

PyObject *small_elementwise(const call *c, operation which);

/* These answer Tables.gcd and Tables.lcm, and the method `outer`. `which` is GCD or LCM. */
PyObject *small_pair(const call *c, operation which);
PyObject *small_outer(const call *c, operation which);

/* small_reduce.c. Here and below, a name that ends in _method has the signature of NumPy's ufunc
 * method, such as gcd.reduce. One that ends in _function has ours, such as that of gcd_reduce. */
PyObject *small_reduce_function(const call *c, int fold);
PyObject *small_reduce_method(const call *c, int fold);
PyObject *small_grid_step(const call *c);

/* small_axes.c */
PyObject *small_accumulate_function(const call *c, int fold);
PyObject *small_accumulate_method(const call *c, int fold);
PyObject *small_reduceat(const call *c, int fold);
PyObject *small_primitive(const call *c);

/* small_crt.c */
PyObject *small_crt(const call *c);

/* small_at.c */
PyObject *small_at(const call *c, int fold);

#endif
