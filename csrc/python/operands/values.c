/* Reads and makes the single values that values.h does not handle inline: NumPy scalars, Fractions,
 * and ints of more than 63 bits. */
#include "values.h"

/* A method of int, which is written in C. */
typedef struct {
    PyObject *name;
    PyCFunction body;
    int flags;
} int_method;

static int_method bit_length_method, to_bytes_method, from_bytes_method;
static PyObject *word_bits, *two_to_the_64, *little, *module_name, *class_name;
static PyObject *fraction_class; /* NULL until its module has been imported */

static int find_method(int_method *method, const char *name) {
    method->name = PyUnicode_InternFromString(name);
    PyObject *bound = method->name ? PyObject_GetAttr(two_to_the_64, method->name) : NULL;
    if (bound && PyCFunction_CheckExact(bound)) {
        method->body = PyCFunction_GetFunction(bound);
        method->flags = PyCFunction_GetFlags(bound) & ~METH_CLASS;
    }
    Py_XDECREF(bound);
    return bound != NULL;
}

int prepare_values(void) {
    word_bits = new_signed(64);
    two_to_the_64 = PyLong_FromDouble(0x1p64);
    little = PyUnicode_InternFromString("little");
    module_name = PyUnicode_InternFromString("fractions");
    class_name = PyUnicode_InternFromString("Fraction");
    return word_bits && two_to_the_64 && little && module_name && class_name &&
           find_method(&bit_length_method, "bit_length") &&
           find_method(&to_bytes_method, "to_bytes") &&
           find_method(&from_bytes_method, "from_bytes");
}

uint64_t read_int_above_int64(PyObject *value) {
    const int fits_a_word = PyObject_RichCompareBool(value, two_to_the_64, Py_LT) == 1;
    return fits_a_word ? PyLong_AsUnsignedLongLongMask(value) : 0;
}

int type_of_scalars(const PyTypeObject *class) {
    return class == &PyLongArrType_Type        ? SIGNED_TYPE(npy_long)
           : class == &PyLongLongArrType_Type  ? SIGNED_TYPE(npy_longlong)
           : class == &PyIntArrType_Type       ? SIGNED_TYPE(npy_int)
           : class == &PyULongArrType_Type     ? UNSIGNED_TYPE(npy_ulong)
           : class == &PyULongLongArrType_Type ? UNSIGNED_TYPE(npy_ulonglong)
           : class == &PyUIntArrType_Type      ? UNSIGNED_TYPE(npy_uint)
           : class == &PyShortArrType_Type     ? SIGNED_TYPE(npy_short)
           : class == &PyUShortArrType_Type    ? UNSIGNED_TYPE(npy_ushort)
           : class == &PyByteArrType_Type      ? SIGNED_TYPE(npy_byte)
           : class == &PyUByteArrType_Type     ? UNSIGNED_TYPE(npy_ubyte)
                                               : 0;
}

/* Every NumPy integer scalar keeps its value right after the object's header, so the struct of the
 * byte scalar gives the address for all of them. */
int read_numpy_scalar(PyObject *value, uint64_t *bits) {
    int type = type_of_scalars(Py_TYPE(value));
    *bits = type ? read_bits(&((PyByteScalarObject *)value)->obval, type, 0) : 0;
    return type;
}

/* Looks for fractions.Fraction among the modules that are imported already. Importing it here would
 * slow our own import, and no Fraction can exist before it is imported. Threads that arrive
 * together each store the same class, and their references are never released. */
static void look_for_fraction_class(void) {
    PyObject *module = new_dict_value(PyImport_GetModuleDict(), module_name);
    if (module && PyModule_Check(module)) {
        PyObject *class = new_dict_value(PyModule_GetDict(module), class_name);
        if (class)
            STORE_SHARED(fraction_class, class);
    }
    Py_XDECREF(module);
}

int is_fraction(PyObject *value) {
    if (!LOAD_SHARED(fraction_class))
        look_for_fraction_class();
    return (PyObject *)Py_TYPE(value) == LOAD_SHARED(fraction_class);
}

PyObject *new_fraction(PyObject *numerator, PyObject *denominator) {
    return PyObject_CallFunctionObjArgs(LOAD_SHARED(fraction_class), numerator, denominator, NULL);
}

int read_double_word(PyObject *value, size_t bits, uint128 *result) {
    *result = PyLong_AsUnsignedLongLongMask(value);
    if (bits <= 64)
        return 1;
    PyObject *high = PyNumber_Rshift(value, word_bits);
    if (!high)
        return 0;
    *result |= (uint128)PyLong_AsUnsignedLongLongMask(high) << 64;
    Py_DECREF(high);
    return 1;
}

/* Calls a method of int with no arguments, or with `first` and "little". The limited API has no
 * other access to the digits of an int. Its ways to call take longer than these methods do, so
 * their C functions are called directly, provided that they take their arguments in the known way.
 */
INLINE PyObject *call_method(const int_method *method, PyObject *self, PyObject *first) {
    typedef PyObject *takes_vector(PyObject *, PyObject *const *, Py_ssize_t, PyObject *);
    if (!first && method->flags == METH_NOARGS)
        return method->body(self, NULL);
    if (first && method->flags == (METH_FASTCALL | METH_KEYWORDS))
        return ((takes_vector *)(void (*)(void))method->body)(self, (PyObject *[]){first, little},
                                                              2, NULL);
    return PyObject_CallMethodObjArgs(self, method->name, first, little, NULL);
}

Py_ssize_t bit_length_of_int(PyObject *value) {
    PyObject *length = call_method(&bit_length_method, value, NULL);
    const Py_ssize_t bits = length ? PyLong_AsSsize_t(length) : -1;
    Py_XDECREF(length);
    return bits;
}

PyObject *new_bytes_of_int(PyObject *value, size_t words) {
    PyObject *size = new_unsigned(8 * words);
    PyObject *bytes = size ? call_method(&to_bytes_method, value, size) : NULL;
    Py_XDECREF(size);
    return bytes;
}

PyObject *new_long_int(const uint64_t *words, size_t count) {
    while (count > 1 && words[count - 1] == 0)
        count--;
    if (count <= 1)
        return new_unsigned(count ? words[0] : 0);
    PyObject *bytes = PyBytes_FromStringAndSize((const char *)words, (Py_ssize_t)(8 * count));
    PyObject *value =
        bytes ? call_method(&from_bytes_method, (PyObject *)&PyLong_Type, bytes) : NULL;
    Py_XDECREF(bytes);
    return value;
}
