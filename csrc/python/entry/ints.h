/* Computes the gcd and lcm of ints of any size. `fold` is FG_GCD or FG_LCM. */
#ifndef FG_PYTHON_INTS_H
#define FG_PYTHON_INTS_H

#include "python/operands/call.h"

#include "fastgcd_axes.h"
#include "words/word.h"

/* Returns the gcd or lcm of two 64-bit magnitudes as a new int. */
INLINE PyObject *new_gcd_or_lcm(int fold, uint64_t a, uint64_t b) {
    const uint64_t gcd = word_gcd(a, b);
    return fold == FG_LCM ? new_lcm(a, b, gcd) : new_unsigned(gcd);
}

/* Answers a call of gcd or lcm that has no keywords, and whose arguments all pass is_known_integer
 * in stand_ins.h. Declines any other call. */
PyObject *fold_scalars(int fold, const call *c);

/* Returns the gcd or lcm of some ints, or NULL with an exception. It never declines. The caller
 * must make sure that each is exactly an int, and not of a subclass. */
PyObject *fold_ints(int fold, PyObject *const *ints, Py_ssize_t count);

/* These are functions of fastgcd._entry. They take any values that have `__index__`. */
PyObject *gcd_of_ints(PyObject *module, PyObject *const *args, Py_ssize_t count);
PyObject *lcm_of_ints(PyObject *module, PyObject *const *args, Py_ssize_t count);

#endif
