/* CPython entries for plain ints. A cffi call costs more than the gcd itself, so the functions that
 * people call in loops start here and hand everything else to Python. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "../table.h"

typedef struct {
    uint64_t magnitude;
    int negative;
} word;

static PyObject *two_to_the_64;

/* Returns 0, with no exception, unless `value` is exactly an int in [-2**63, 2**64). */
INLINE int read_word(PyObject *value, word *w) {
    if (!PyLong_CheckExact(value))
        return 0;
    int overflow;
    long long small = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (!RARELY(overflow)) {
        *w = (word){small < 0 ? -(uint64_t)small : (uint64_t)small, small < 0};
        return 1;
    }
    if (overflow < 0 || PyObject_RichCompareBool(value, two_to_the_64, Py_LT) != 1)
        return 0;
    *w = (word){PyLong_AsUnsignedLongLongMask(value), 0};
    return 1;
}

INLINE PyObject *new_unsigned(uint64_t value) {
    return value >> 63 ? PyLong_FromUnsignedLongLong(value) : PyLong_FromLong((long)value);
}

INLINE PyObject *new_signed(int64_t value, int negate) {
    return PyLong_FromLong(negate ? -value : value);
}

/* Takes over the references, any of which may be NULL. */
INLINE PyObject *new_triple(PyObject *a, PyObject *b, PyObject *c) {
    PyObject *tuple = a && b && c ? PyTuple_Pack(3, a, b, c) : NULL;
    Py_XDECREF(a);
    Py_XDECREF(b);
    Py_XDECREF(c);
    return tuple;
}

/* Each entry belongs to a module of its own, which holds this. Python then takes the entry for a
 * plain function, and pickles it by name. Entries live as long as the process. */
typedef struct {
    PyMethodDef definition;
    PyObject *doc;     /* owns definition.ml_doc */
    PyObject *big;     /* takes two plain ints of any size */
    PyObject *general; /* takes anything */
} entry_state;

OUT_OF_LINE PyObject *hand_over(PyObject *holder, PyObject *const *args, Py_ssize_t count,
                                PyObject *names) {
    const entry_state *state = PyModule_GetState(holder);
    if (count == 2 && !names && PyLong_CheckExact(args[0]) && PyLong_CheckExact(args[1]))
        return PyObject_CallFunctionObjArgs(state->big, args[0], args[1], NULL);
    PyObject *positional = PyTuple_New(count), *keywords = names ? PyDict_New() : NULL;
    int ready = positional && (keywords || !names);
    for (Py_ssize_t i = 0; ready && i < count; i++)
        PyTuple_SetItem(positional, i, Py_NewRef(args[i]));
    for (Py_ssize_t i = 0; ready && names && i < PyTuple_Size(names); i++)
        ready = PyDict_SetItem(keywords, PyTuple_GetItem(names, i), args[count + i]) == 0;
    PyObject *result = ready ? PyObject_Call(state->general, positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return result;
}

#define ENTRY(name)                                                                                \
    static PyObject *name##_entry(PyObject *holder, PyObject *const *args, Py_ssize_t count,       \
                                  PyObject *names)
#define READ_PAIR(a, b) (count == 2 && !names && read_word(args[0], &a) && read_word(args[1], &b))

ENTRY(gcd) {
    word a, b;
    if (READ_PAIR(a, b))
        return new_unsigned(word_gcd(a.magnitude, b.magnitude));
    return hand_over(holder, args, count, names);
}

ENTRY(binary_gcd) {
    word a, b;
    if (READ_PAIR(a, b))
        return new_unsigned(binary_gcd(a.magnitude, b.magnitude));
    return hand_over(holder, args, count, names);
}

ENTRY(lcm) {
    word a, b;
    if (!READ_PAIR(a, b))
        return hand_over(holder, args, count, names);
    uint64_t part = a.magnitude ? a.magnitude / word_gcd(a.magnitude, b.magnitude) : 0;
    if ((uint128)part * b.magnitude >> 64 == 0)
        return new_unsigned(part * b.magnitude);
    PyObject *left = new_unsigned(part), *right = left ? PyNumber_Absolute(args[1]) : NULL;
    PyObject *product = right ? PyNumber_Multiply(left, right) : NULL;
    Py_XDECREF(left);
    Py_XDECREF(right);
    return product;
}

ENTRY(exgcd) {
    word a, b;
    if (!READ_PAIR(a, b))
        return hand_over(holder, args, count, names);
    int64_t x, y;
    uint64_t g = word_exgcd(a.magnitude, b.magnitude, &x, &y);
    return new_triple(new_unsigned(g), new_signed(x, a.negative), new_signed(y, b.negative));
}

ENTRY(modinv) {
    word a, m;
    uint64_t inverse;
    if (READ_PAIR(a, m) && m.magnitude && !m.negative &&
        word_modinv(a.magnitude, a.negative, m.magnitude, &inverse))
        return new_unsigned(inverse);
    return hand_over(holder, args, count, names);
}

#define METHOD(name, function, flags) {name, (PyCFunction)(void (*)(void))function, flags, NULL}
#define ENTRY_METHOD(name) METHOD(#name, name##_entry, METH_FASTCALL | METH_KEYWORDS)

static const PyMethodDef entries[] = {ENTRY_METHOD(gcd), ENTRY_METHOD(binary_gcd),
                                      ENTRY_METHOD(lcm), ENTRY_METHOD(exgcd), ENTRY_METHOD(modinv)};

static PyModuleDef holder_definition = {PyModuleDef_HEAD_INIT, .m_name = "fastgcd",
                                        .m_size = sizeof(entry_state)};

/* entry(name, doc, big, general) */
static PyObject *new_entry(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    PyObject *doc, *big, *general;
    if (!PyArg_ParseTuple(args, "sSOO", &name, &doc, &big, &general))
        return NULL;
    for (size_t i = 0; i < sizeof entries / sizeof *entries; i++)
        if (strcmp(entries[i].ml_name, name) == 0) {
            PyObject *holder = PyModule_Create(&holder_definition);
            PyObject *package = holder ? PyModule_GetNameObject(holder) : NULL;
            if (!package)
                return NULL;
            entry_state *state = PyModule_GetState(holder);
            *state = (entry_state){entries[i], Py_NewRef(doc), Py_NewRef(big), Py_NewRef(general)};
            state->definition.ml_doc = PyBytes_AsString(doc);
            return PyCFunction_NewEx(&state->definition, holder, package);
        }
    return PyErr_Format(PyExc_ValueError, "no entry is named %s", name);
}

/* The table lookups take a handle first: (the bytes of an fg_table, the owner of its memory), or
 * None once closed. They return None for whatever they leave to Python. */
INLINE int read_table(PyObject *handle, fg_table *table) {
    if (handle == Py_None)
        return 0;
    memcpy(table, PyBytes_AsString(PyTuple_GetItem(handle, 0)), sizeof *table);
    return 1;
}

static PyObject *query(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
    fg_table table;
    word a, b;
    if (count == 3 && read_table(args[0], &table) && read_word(args[1], &a) &&
        read_word(args[2], &b))
        return new_unsigned(table_gcd(&table, a.magnitude, b.magnitude));
    Py_RETURN_NONE;
}

#define LOOKUP(name)                                                                               \
    static PyObject *name(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {  \
        fg_table table;                                                                            \
        word n;                                                                                    \
        if (count == 2 && read_table(args[0], &table) && read_word(args[1], &n) && !n.negative &&  \
            n.magnitude - 1 < table.limit)                                                         \
            return name##_of(&table, (uint32_t)n.magnitude);                                       \
        Py_RETURN_NONE;                                                                            \
    }

INLINE PyObject *is_prime_of(const fg_table *table, uint32_t n) {
    return PyBool_FromLong(table_is_prime(table, n));
}

INLINE PyObject *totient_of(const fg_table *table, uint32_t n) {
    return new_unsigned(table_totient(table, n));
}

INLINE PyObject *decompose_of(const fg_table *table, uint32_t n) {
    triple t = table_decompose(table, n);
    return new_triple(new_unsigned(t.a), new_unsigned(t.b), new_unsigned(t.c));
}

INLINE PyObject *factorize_of(const fg_table *table, uint32_t n) {
    factorization f;
    table_factorize(table, n, &f);
    PyObject *factors = PyDict_New();
    for (int i = 0; factors && i < f.count; i++) {
        PyObject *prime = new_unsigned(f.prime[i]), *exponent = new_unsigned(f.exponent[i]);
        if (!prime || !exponent || PyDict_SetItem(factors, prime, exponent) < 0)
            Py_CLEAR(factors);
        Py_XDECREF(prime);
        Py_XDECREF(exponent);
    }
    return factors;
}

LOOKUP(is_prime)
LOOKUP(totient)
LOOKUP(decompose)
LOOKUP(factorize)

static PyMethodDef methods[] = {
    METHOD("entry", new_entry, METH_VARARGS),
    METHOD("query", query, METH_FASTCALL),
    METHOD("is_prime", is_prime, METH_FASTCALL),
    METHOD("totient", totient, METH_FASTCALL),
    METHOD("decompose", decompose, METH_FASTCALL),
    METHOD("factorize", factorize, METH_FASTCALL),
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "fastgcd._scalar", .m_size = -1,
                                 .m_methods = methods};

PyMODINIT_FUNC PyInit__scalar(void) {
    two_to_the_64 = PyLong_FromString("10000000000000000", NULL, 16);
    return two_to_the_64 ? PyModule_Create(&definition) : NULL;
}
