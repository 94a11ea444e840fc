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

/* An entry's name and docstring, and where it sends what it does not answer. */
typedef struct {
    PyMethodDef definition;
    PyObject *doc;     /* owns definition.ml_doc */
    PyObject *big;     /* takes two plain ints of any size; None if `general` should get them */
    PyObject *general; /* takes anything */
} entry;

enum {
    GCD,
    BINARY_GCD,
    LCM,
    EXGCD,
    MODINV,
    TABLE_GCD,
    TABLE_LCM,
    DECOMPOSE,
    FACTORIZE,
    IS_PRIME,
    TOTIENT,
    ENTRIES
};
static entry entries[ENTRIES];

/* The base class of Tables. A closed one has no owner and a limit of 0. */
typedef struct {
    PyObject base;
    fg_table table;
    PyObject *owner; /* keeps the table's memory mapped */
} mapped_table;

#define TABLE(self) (&((mapped_table *)(self))->table)

/* The gcd or lcm of any number of words. Returns 0 for another argument, or a larger result. */
INLINE int fold_words(int is_lcm, PyObject *const *args, Py_ssize_t count, uint64_t *running) {
    word w;
    *running = (uint64_t)is_lcm;
    for (Py_ssize_t i = 0; i < count; i++) {
        if (!read_word(args[i], &w) || (is_lcm && !word_lcm(*running, w.magnitude, running)))
            return 0;
        if (!is_lcm && *running != 1)
            *running = word_gcd(*running, w.magnitude);
    }
    return 1;
}

OUT_OF_LINE PyObject *hand_over(int kind, PyObject *self, PyObject *const *args, Py_ssize_t count,
                                PyObject *names) {
    const entry *to = &entries[kind];
    int is_method = kind >= TABLE_GCD;
    uint64_t folded;
    if ((kind == GCD || kind == LCM) && !names && fold_words(kind == LCM, args, count, &folded))
        return new_unsigned(folded);
    if (to->big != Py_None && count == 2 && !names && PyLong_CheckExact(args[0]) &&
        PyLong_CheckExact(args[1]) && (!is_method || TABLE(self)->limit))
        return PyObject_CallFunctionObjArgs(to->big, args[0], args[1], NULL);
    PyObject *positional = PyTuple_New(is_method + count), *keywords = names ? PyDict_New() : NULL;
    int ready = positional && (keywords || !names);
    for (Py_ssize_t i = -is_method; ready && i < count; i++)
        PyTuple_SetItem(positional, is_method + i, Py_NewRef(i < 0 ? self : args[i]));
    for (Py_ssize_t i = 0; ready && names && i < PyTuple_Size(names); i++)
        ready = PyDict_SetItem(keywords, PyTuple_GetItem(names, i), args[count + i]) == 0;
    PyObject *result = ready ? PyObject_Call(to->general, positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return result;
}

INLINE PyObject *new_lcm(uint64_t a, uint64_t b, uint64_t gcd) {
    uint64_t part = gcd ? a / gcd : 0;
    if ((uint128)part * b >> 64 == 0)
        return new_unsigned(part * b);
    PyObject *left = new_unsigned(part), *right = left ? new_unsigned(b) : NULL;
    PyObject *product = right ? PyNumber_Multiply(left, right) : NULL;
    Py_XDECREF(left);
    Py_XDECREF(right);
    return product;
}

INLINE PyObject *new_exgcd(word a, word b) {
    int64_t x, y;
    uint64_t g = word_exgcd(a.magnitude, b.magnitude, &x, &y);
    return new_triple(new_unsigned(g), new_signed(x, a.negative), new_signed(y, b.negative));
}

INLINE PyObject *new_decomposition(const fg_table *table, uint32_t n) {
    triple t = table_decompose(table, n);
    return new_triple(new_unsigned(t.a), new_unsigned(t.b), new_unsigned(t.c));
}

INLINE PyObject *new_factors(const fg_table *table, uint32_t n) {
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

/* An entry gives `answer` if it is called with `arity` words, w[0] and w[1], that meet `condition`.
 * It reads a table with the GIL held and before it allocates, so close() cannot come between. */
#define ENTRY(kind, arity, condition, answer)                                                      \
    FAST_SHIFTS static PyObject *call_##kind(PyObject *self, PyObject *const *args,                \
                                             Py_ssize_t count, PyObject *names) {                  \
        word w[2];                                                                                 \
        if (count == arity && !names && read_word(args[0], &w[0]) &&                               \
            (arity == 1 || read_word(args[1], &w[1])) && (condition))                              \
            return answer;                                                                         \
        return hand_over(kind, self, args, count, names);                                          \
    }
#define A w[0].magnitude
#define B w[1].magnitude
#define IS_OPEN TABLE(self)->limit
#define IN_TABLE (!w[0].negative && A - 1 < TABLE(self)->limit)

ENTRY(GCD, 2, 1, new_unsigned(word_gcd(A, B)))
ENTRY(BINARY_GCD, 2, 1, new_unsigned(binary_gcd(A, B)))
ENTRY(LCM, 2, 1, new_lcm(A, B, word_gcd(A, B)))
ENTRY(EXGCD, 2, 1, new_exgcd(w[0], w[1]))
ENTRY(MODINV, 2, B && !w[1].negative && word_modinv(A, w[0].negative, B, &A), new_unsigned(A))
ENTRY(TABLE_GCD, 2, IS_OPEN, new_unsigned(table_gcd(TABLE(self), A, B)))
ENTRY(TABLE_LCM, 2, IS_OPEN, new_lcm(A, B, table_gcd(TABLE(self), A, B)))
ENTRY(DECOMPOSE, 1, IN_TABLE, new_decomposition(TABLE(self), (uint32_t)A))
ENTRY(FACTORIZE, 1, IN_TABLE, new_factors(TABLE(self), (uint32_t)A))
ENTRY(IS_PRIME, 1, IN_TABLE,
      Py_NewRef(table_is_prime(TABLE(self), (uint32_t)A) ? Py_True : Py_False))
ENTRY(TOTIENT, 1, IN_TABLE, new_unsigned(table_totient(TABLE(self), (uint32_t)A)))

#define NAMED(kind, name)                                                                          \
    [kind] = {.definition = {name, (PyCFunction)(void (*)(void))call_##kind,                       \
                             METH_FASTCALL | METH_KEYWORDS, NULL}}

static entry entries[ENTRIES] = {
    NAMED(GCD, "gcd"),           NAMED(BINARY_GCD, "binary_gcd"), NAMED(LCM, "lcm"),
    NAMED(EXGCD, "exgcd"),       NAMED(MODINV, "modinv"),         NAMED(TABLE_GCD, "gcd"),
    NAMED(TABLE_LCM, "lcm"),     NAMED(DECOMPOSE, "decompose"),   NAMED(FACTORIZE, "factorize"),
    NAMED(IS_PRIME, "is_prime"), NAMED(TOTIENT, "totient"),
};

static PyObject *mapped_table_type;

/* entry(name, doc, big, general, owner): a method of the class `owner`, or a function if it is
 * None. What an earlier call stored is left alive, since a call may be running in it. */
static PyObject *new_entry(PyObject *module, PyObject *args) {
    const char *name;
    PyObject *doc, *big, *general, *owner;
    if (!PyArg_ParseTuple(args, "sSOOO", &name, &doc, &big, &general, &owner))
        return NULL;
    int is_method = PyType_Check(owner) &&
                    PyType_IsSubtype((PyTypeObject *)owner, (PyTypeObject *)mapped_table_type);
    for (int kind = is_method ? TABLE_GCD : 0; kind < (is_method ? ENTRIES : TABLE_GCD); kind++) {
        entry *e = &entries[kind];
        if (strcmp(e->definition.ml_name, name) == 0) {
            e->doc = Py_NewRef(doc), e->big = Py_NewRef(big), e->general = Py_NewRef(general);
            e->definition.ml_doc = PyBytes_AsString(doc);
            return is_method ? PyDescr_NewMethod((PyTypeObject *)owner, &e->definition)
                             : PyCFunction_NewEx(&e->definition, module, NULL);
        }
    }
    return PyErr_Format(PyExc_ValueError, "no entry is named %s", name);
}

/* _attach(the bytes of an fg_table, the owner of its memory), or _attach() to let go. */
static PyObject *attach(PyObject *self, PyObject *args) {
    const char *bytes = NULL;
    Py_ssize_t size = 0;
    PyObject *owner = NULL;
    if (!PyArg_ParseTuple(args, "|y#O", &bytes, &size, &owner))
        return NULL;
    mapped_table *mapped = (mapped_table *)self;
    PyObject *before = mapped->owner;
    mapped->table = (fg_table){0};
    if (owner && size == sizeof(fg_table))
        memcpy(&mapped->table, bytes, sizeof(fg_table));
    mapped->owner = Py_XNewRef(owner);
    Py_XDECREF(before);
    Py_RETURN_NONE;
}

static void free_mapped_table(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    Py_CLEAR(((mapped_table *)self)->owner);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF(type);
}

static PyMethodDef table_methods[] = {{"_attach", attach, METH_VARARGS, NULL}, {0}};
static PyType_Slot table_slots[] = {
    {Py_tp_methods, table_methods}, {Py_tp_dealloc, free_mapped_table}, {0}};
static PyType_Spec table_spec = {"fastgcd._scalar.MappedTable", sizeof(mapped_table), 0,
                                 Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, table_slots};

static PyMethodDef functions[] = {{"entry", new_entry, METH_VARARGS, NULL}, {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "fastgcd._scalar", .m_size = -1,
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit__scalar(void) {
    if (!(two_to_the_64 = PyLong_FromString("10000000000000000", NULL, 16)) ||
        !(mapped_table_type = PyType_FromSpec(&table_spec)))
        return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddObjectRef(module, "MappedTable", mapped_table_type) < 0)
        Py_CLEAR(module);
    return module;
}
