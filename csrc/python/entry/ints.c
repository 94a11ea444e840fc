/* Computes the gcd and lcm of any number of ints: on words for as long as they fit, and otherwise
 * pair by pair in long_ints.c. */
#include "ints.h"

#include "long_ints.h"
#include "python/operands/stand_ins.h"

/* Computes the gcd or lcm of some integers in 64-bit arithmetic. Returns 0 if an operand or an
 * intermediate lcm does not fit. */
FAST_SHIFTS static int fold_words(int fold, PyObject *const *integers, Py_ssize_t count,
                                  uint64_t *answer) {
    uint64_t running = fold == FG_LCM;
    for (Py_ssize_t i = 0; i < count; i++) {
        signed_word operand;
        if (!read_integer(integers[i], &operand))
            return 0;
        if (i == 0)
            running = operand.magnitude;
        else if (fold == FG_GCD && running != 1)
            running = word_gcd(running, operand.magnitude);
        else if (fold == FG_LCM && !word_lcm(running, operand.magnitude, &running))
            return 0;
    }
    *answer = running;
    return 1;
}

/* Returns the magnitude of an int that fits int64, and 0 for a larger one. */
INLINE uint64_t magnitude_if_int64(PyObject *value) {
    int overflow;
    const int64_t number = PyLong_AsLongLongAndOverflow(value, &overflow);
    return overflow ? 0 : magnitude((uint64_t)number, FG_SIGNED);
}

/* Returns the gcd of `any`, an int of any size, and `word`, a nonzero int that fits int64 and has
 * the given magnitude. A running gcd is mostly such a word, so this step is kept short. */
INLINE PyObject *gcd_with_word(PyObject *any, PyObject *word, uint64_t magnitude) {
    PyObject *remainder = PyNumber_Remainder(any, word);
    if (!remainder)
        return NULL;
    const uint64_t gcd = word_gcd(magnitude, magnitude_if_int64(remainder));
    Py_DECREF(remainder);
    return new_unsigned(gcd);
}

/* Returns the gcd or lcm of two ints. */
FAST_SHIFTS static PyObject *fold_pair(int fold, PyObject *a, PyObject *b) {
    const uint64_t first = magnitude_if_int64(a), second = magnitude_if_int64(b);
    if (first && second)
        return new_gcd_or_lcm(fold, first, second);
    if (fold == FG_GCD && (first || second))
        return first ? gcd_with_word(b, a, first) : gcd_with_word(a, b, second);
    return answer_long_ints(fold == FG_LCM ? WITH_LCM : GCD_ALONE, (PyObject *[]){a, b});
}

/* Returns the gcd of one or more ints. It stops once the gcd is 1. */
static PyObject *gcd_in_turn(PyObject *const *ints, Py_ssize_t count) {
    PyObject *running = PyNumber_Absolute(ints[0]);
    for (Py_ssize_t i = 1; running && !is_one(running) && i < count; i++) {
        PyObject *before = running;
        running = PyErr_CheckSignals() == 0 ? fold_pair(FG_GCD, before, ints[i]) : NULL;
        Py_DECREF(before);
    }
    return running;
}

/* Returns the lcm of one or more ints by recursing on each half. That keeps the two operands of
 * each step of similar size, whereas a single running lcm would be long in nearly every step. */
static PyObject *lcm_by_halves(PyObject *const *ints, Py_ssize_t count) {
    if (count == 1)
        return PyNumber_Absolute(ints[0]);
    const Py_ssize_t half = count / 2;
    PyObject *left = lcm_by_halves(ints, half);
    PyObject *right = left ? lcm_by_halves(ints + half, count - half) : NULL;
    PyObject *lcm = right && PyErr_CheckSignals() == 0 ? fold_pair(FG_LCM, left, right) : NULL;
    Py_XDECREF(left);
    Py_XDECREF(right);
    return lcm;
}

/* Returns the gcd or lcm of ints that fold_words could not handle. */
static PyObject *fold_long_ints(int fold, PyObject *const *ints, Py_ssize_t count) {
    if (count == 2)
        return fold_pair(fold, ints[0], ints[1]);
    if (fold == FG_GCD)
        return gcd_in_turn(ints, count);
    for (Py_ssize_t i = 0; i < count; i++) {
        if (PyObject_Not(ints[i]))
            return new_unsigned(0);
    }
    return lcm_by_halves(ints, count);
}

PyObject *fold_ints(int fold, PyObject *const *ints, Py_ssize_t count) {
    if (count == 2)
        return fold_pair(fold, ints[0], ints[1]);
    uint64_t answer;
    if (fold_words(fold, ints, count, &answer))
        return new_unsigned(answer);
    return fold_long_ints(fold, ints, count);
}

/* Converts each argument to an int with `__index__`, and returns the gcd or lcm of those. */
static PyObject *fold_converted(int fold, const call *c) {
    PyObject *few[8];
    const size_t bytes = (size_t)c->count * sizeof(PyObject *);
    PyObject **ints = bytes <= sizeof few ? few : PyMem_Malloc(bytes);
    if (!ints)
        return PyErr_NoMemory();
    Py_ssize_t converted = 0;
    for (; converted < c->count; converted++) {
        ints[converted] = PyNumber_Index(c->args[converted]);
        if (!ints[converted])
            break;
    }
    PyObject *answer = converted == c->count ? fold_ints(fold, ints, c->count) : NULL;
    for (Py_ssize_t i = 0; i < converted; i++)
        Py_DECREF(ints[i]);
    if (ints != few)
        PyMem_Free(ints);
    return answer;
}

PyObject *fold_scalars(int fold, const call *c) {
    if (c->names)
        return NULL;
    uint64_t answer;
    if (c->count != 2 && fold_words(fold, c->args, c->count, &answer))
        return new_unsigned(answer);
    int are_ints = 1;
    for (Py_ssize_t i = 0; i < c->count; i++) {
        if (!is_known_integer(c->args[i]))
            return NULL;
        are_ints &= PyLong_CheckExact(c->args[i]);
    }
    if (!are_ints)
        return fold_converted(fold, c);
    return fold_long_ints(fold, c->args, c->count);
}

PyObject *gcd_of_ints(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    return fold_converted(FG_GCD, &(call){module, args, count, NULL});
}

PyObject *lcm_of_ints(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    return fold_converted(FG_LCM, &(call){module, args, count, NULL});
}
