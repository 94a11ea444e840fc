/* Converts single integers between Python objects and C values. A word is 64 bits. The functions
 * that read a value run no Python code, and those that read a single word never leave an exception
 * set. */
#ifndef FG_PYTHON_VALUES_H
#define FG_PYTHON_VALUES_H

#include "python/api.h"

/* Returns the value modulo 2**64. */
INLINE uint64_t bits_of(signed_word value) {
    return value.negative ? -value.magnitude : value.magnitude;
}

INLINE int fits(signed_word value, int type) {
    if (value.negative)
        return (type & FG_SIGNED) && value.magnitude - 1 <= type_max(type);
    return value.magnitude <= type_max(type);
}

/* Returns the value of an int that is known to be at least 2**63, or 0 if it is at least 2**64. */
uint64_t read_int_above_int64(PyObject *value);

/* Returns the element type of one of NumPy's own integer scalar classes, or 0 for any other
 * class. */
int type_of_scalars(const PyTypeObject *class);

/* Reads a NumPy integer scalar. Returns its element type, or 0 for any other value. */
int read_numpy_scalar(PyObject *value, uint64_t *bits);

/* Reads a value that is exactly an int, and not of a subclass. Returns 0 unless it is in [-2**63,
 * 2**64). */
INLINE int read_exact_int(PyObject *value, signed_word *result) {
    int overflow;
    int64_t number = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (RARELY(overflow)) {
        *result = (signed_word){.magnitude = overflow > 0 ? read_int_above_int64(value) : 0};
        return result->magnitude != 0;
    }
    *result = signed_word_of((uint64_t)number, FG_SIGNED);
    return 1;
}

/* Reads an int, a bool or a NumPy integer. Returns 0 for anything else, and if it is too large. */
INLINE int read_integer(PyObject *value, signed_word *result) {
    if (RARELY(!PyLong_CheckExact(value))) {
        uint64_t bits = value == Py_True;
        const int type = PyBool_Check(value) ? TYPE_UINT64 : read_numpy_scalar(value, &bits);
        *result = signed_word_of(bits, type);
        return type != 0;
    }
    return read_exact_int(value, result);
}

/* Tells whether `value` is a fractions.Fraction, and no subclass. */
int is_fraction(PyObject *value);

/* Makes a Fraction. is_fraction must have returned true before, since that finds the class. */
PyObject *new_fraction(PyObject *numerator, PyObject *denominator);

INLINE int is_one(PyObject *value) {
    int overflow;
    return PyLong_AsLongLongAndOverflow(value, &overflow) == 1;
}

/* Reads an int that is not negative, and has `bits` <= 128 bits. Returns 0 with an exception on
 * failure. */
int read_double_word(PyObject *value, size_t bits, uint128 *result);

/* Returns value.bit_length(), or -1 with an exception. */
Py_ssize_t bit_length_of_int(PyObject *value);

/* Writes an int that is not negative as a bytes object of this many words, the lowest first. */
PyObject *new_bytes_of_int(PyObject *value, size_t words);

INLINE PyObject *new_bool(int value) { return Py_NewRef(value ? Py_True : Py_False); }

INLINE PyObject *new_signed(int64_t value) { return PyLong_FromLongLong(value); }

INLINE PyObject *new_unsigned(uint64_t value) {
    return value >> 63 ? PyLong_FromUnsignedLongLong(value) : new_signed((int64_t)value);
}

INLINE PyObject *new_int_of_bits(uint64_t bits, int type) {
    return type & FG_SIGNED ? new_signed((int64_t)bits) : new_unsigned(bits);
}

/* Makes an int from `count` words, the lowest first. */
PyObject *new_long_int(const uint64_t *words, size_t count);

INLINE PyObject *new_double_word(uint128 value) {
    if (value >> 64 == 0)
        return new_unsigned((uint64_t)value);
    return new_long_int((uint64_t[]){(uint64_t)value, (uint64_t)(value >> 64)}, 2);
}

/* Returns the lcm of a and b as a new int, given their gcd. */
INLINE PyObject *new_lcm(uint64_t a, uint64_t b, uint64_t gcd) {
    return new_double_word((uint128)(gcd > 1 ? a / gcd : a) * b);
}

/* These make a tuple, and take over the references. If one is NULL, so is the result. */
INLINE PyObject *new_pair(PyObject *a, PyObject *b) {
    PyObject *tuple = a && b ? PyTuple_Pack(2, a, b) : NULL;
    Py_XDECREF(a);
    Py_XDECREF(b);
    return tuple;
}

INLINE PyObject *new_triple(PyObject *a, PyObject *b, PyObject *c) {
    PyObject *tuple = a && b && c ? PyTuple_Pack(3, a, b, c) : NULL;
    Py_XDECREF(a);
    Py_XDECREF(b);
    Py_XDECREF(c);
    return tuple;
}

/* Makes the constants of values.c. Returns 0 with an exception on failure. */
int prepare_values(void);

#endif
