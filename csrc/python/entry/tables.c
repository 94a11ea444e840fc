/* Defines MappedTable, the base class of Tables, and the entries of the methods of Tables.
 *
 * Another thread, or a finalizer that an allocation sets off, may call close() at any time. So a
 * call on ints reads the table while it holds the lock, and allocates its result only afterwards. A
 * call on arrays holds a reference to the owner of the table's memory instead. */
#include "entry.h"

#include <string.h>

#include "fastgcd_compiled.h"
#include "ints.h"
#include "python/operands/operands.h"
#include "python/operands/results.h"
#include "small.h"
#include "tables/lookups.h"
#include "tables/table.h"

/* An instance of MappedTable. Once it is closed, it has no owner and its table has a limit of 0. */
typedef struct {
    PyObject base;
    fg_table table;
    PyObject *owner;  /* keeps the table's memory mapped */
    fields_lock lock; /* guards `table` and `owner` */
} mapped_table;

INLINE const fg_table *table_of(const call *c) { return &((mapped_table *)c->self)->table; }

/* Keeps close() from unmapping the table until end_reading, or returns NULL if it is closed. */
INLINE reading *begin_query(const call *c) {
    mapped_table *mapped = (mapped_table *)c->self;
    reading *r = begin_reading(c->self, &mapped->lock);
    if (mapped->table.limit != 0)
        return r;
    end_reading(r);
    return NULL;
}

/* Reads the call's one argument into `n`, and then does what begin_query does. Returns NULL unless
 * the argument is an integer in [1, 2**64). */
INLINE reading *begin_query_on_positive(const call *c, uint64_t *n) {
    signed_word given;
    if (!read_integer_arguments(c, 1, &given) || given.negative || given.magnitude == 0)
        return NULL;
    *n = given.magnitude;
    fg_prepare_small_factors();
    return begin_query(c);
}

/* The name is interned, because Python caches the lookup of a method only for an interned name. */
static PyObject *check_file_name;

int prepare_tables(void) {
    check_file_name = PyUnicode_InternFromString("_check_file");
    return check_file_name != NULL;
}

/* Copies the table's description, but not its data, for a kernel that may run without the GIL.
 * Returns a new reference that keeps the data mapped, or declines if the table is closed. It calls
 * the Python method _check_file, so it must come before a view of any array is taken. */
static PyObject *borrow_table(const call *c, fg_table *table) {
    PyObject *checked = PyObject_CallMethodObjArgs(c->self, check_file_name, NULL);
    if (!checked)
        return NULL;
    Py_DECREF(checked);
    reading *r = begin_query(c);
    if (!r)
        return NULL;
    *table = *table_of(c);
    PyObject *owner = Py_NewRef(((mapped_table *)c->self)->owner);
    end_reading(r);
    return owner;
}

/* Tells whether the values are so few or so small that a lookup kernel does them all in one call.
 * On more work a kernel may return early, so that is left to the engine, which calls it repeatedly
 * and shares the values among threads. */
static int are_quick(const view *v) {
    enum { MOST_OF_64_BITS = 64, MOST_OF_32_BITS = 1 << 15 };
    if (v->size > MOST_OF_32_BITS)
        return 0;
    uint64_t bits = 0;
    for (npy_intp i = 0; i < v->size; i++)
        bits |= read_magnitude(v->data, v->type, (size_t)i);
    return v->size <= MOST_OF_64_BITS || bits <= UINT32_MAX;
}

/* Runs a lookup kernel into a new array. Declines if the kernel does not answer every value. */
static PyObject *run_lookup(fg_lookup_kernel *kernel, fg_answers answers, const fg_table *table,
                            const view *v) {
    const int type = default_type(answers, v->type);
    PyArray_Descr *descr = answers == FG_TRUTH ? PyArray_DescrFromType(NPY_BOOL) : new_descr(type);
    PyObject *array =
        PyArray_NewFromDescr(&PyArray_Type, descr, v->ndim, v->shape, NULL, NULL, 0, NULL);
    if (!array)
        return NULL;
    void *out = PyArray_DATA((PyArrayObject *)array);
    const size_t n = (size_t)v->size;
    PyThreadState *state = release_gil_if_long(v->size);
    const size_t answered = kernel(table, n, v->data, v->type, out, type);
    retake_gil(state);
    if (answered < n)
        Py_CLEAR(array);
    return array;
}

/* Answers a lookup on a small array or list. */
static PyObject *look_up_array(const call *c, fg_lookup_kernel *kernel, fg_answers answers) {
    if (c->count != 1 || c->names || PyLong_CheckExact(c->args[0]))
        return NULL;
    fg_table table;
    PyObject *owner = borrow_table(c, &table);
    if (!owner)
        return NULL;
    scratch s;
    open_scratch(&s);
    operand in = {.dtype = 0};
    view *v = &in.elements;
    PyObject *answer = NULL;
    const int has_words = read_operand(c->args[0], &in, &s) && in.dtype == v->type;
    if (has_words && v->ndim > 0 && make_contiguous(v, &s) && are_quick(v))
        answer = run_lookup(kernel, answers, &table, v);
    close_scratch(&s);
    Py_DECREF(owner);
    return answer;
}

static int is_open(const call *c) {
    reading *r = begin_query(c);
    if (r)
        end_reading(r);
    return r != NULL;
}

/* A query reads the table below the smaller of its two values. Up to this value, that part takes
 * 2.6 MB, which a CPU's cache holds. Beyond it a query waits for main memory, and the binary gcd is
 * faster. */
enum { MOST_CACHED = 1 << 20 };

/* Answers gcd or lcm: by the table query where that pays, and otherwise as the package's functions
 * do. */
INLINE PyObject *gcd_or_lcm(int fold, const call *c) {
    signed_word operands[2];
    if (!read_integer_arguments(c, 2, operands)) {
        if (c->count != 2 || !is_open(c))
            return NULL;
        PyObject *answer = fold_scalars(fold, c);
        return has_declined(answer) ? small_pair(c, operation_of(fold)) : answer;
    }
    reading *r = begin_query(c);
    if (!r)
        return NULL;
    const uint64_t a = operands[0].magnitude, b = operands[1].magnitude;
    const int is_cached = min_size(a, b) <= MOST_CACHED;
    const uint64_t gcd = is_cached ? table_gcd(table_of(c), a, b) : word_gcd(a, b);
    end_reading(r);
    return fold == FG_LCM ? new_lcm(a, b, gcd) : new_unsigned(gcd);
}

INLINE PyObject *decompose(const call *c) {
    uint64_t n;
    reading *r = begin_query_on_positive(c, &n);
    if (!r)
        return NULL;
    if (n > table_of(c)->limit) {
        end_reading(r);
        return NULL;
    }
    triple t = table_decompose(table_of(c), (uint32_t)n);
    end_reading(r);
    return new_triple(new_unsigned(t.a), new_unsigned(t.b), new_unsigned(t.c));
}

/* Sets factors[prime] = exponent. Returns 0 with an exception on failure. */
static int add_factor(PyObject *factors, uint64_t prime, int exponent) {
    PyObject *key = new_unsigned(prime);
    PyObject *value = key ? new_signed(exponent) : NULL;
    int is_added = value && PyDict_SetItem(factors, key, value) == 0;
    Py_XDECREF(key);
    Py_XDECREF(value);
    return is_added;
}

INLINE PyObject *factorize(const call *c) {
    uint64_t n;
    reading *r = begin_query_on_positive(c, &n);
    if (!r)
        return NULL;
    uint64_t primes[FG_MOST_PRIMES], exponents[FG_MOST_PRIMES];
    const uint64_t count = fg_word_factorize(table_of(c), n, primes, exponents);
    end_reading(r);
    PyObject *factors = PyDict_New();
    for (uint64_t i = 0; factors && i < count; i++) {
        if (!add_factor(factors, primes[i], (int)exponents[i]))
            Py_CLEAR(factors);
    }
    return factors;
}

/* Answers a lookup on one positive word, or on a small array or list. */
INLINE PyObject *look_up(const call *c, const lookup *asked, fg_lookup_kernel *kernel) {
    uint64_t n;
    reading *r = begin_query_on_positive(c, &n);
    if (!r)
        return look_up_array(c, kernel, asked->answers);
    const uint128 answer = asked->of(table_of(c), n);
    end_reading(r);
    if (asked->answers == FG_TRUTH)
        return new_bool(answer != 0);
    if (asked->answers == FG_SIGN)
        return new_signed((int64_t)answer);
    return RARELY(answer >> 64) ? new_double_word(answer) : new_unsigned((uint64_t)answer);
}

ENTRY(gcd, "gcd", ALL_OPERANDS, gcd_or_lcm(FG_GCD, c));
ENTRY(lcm, "lcm", ALL_OPERANDS, gcd_or_lcm(FG_LCM, c));
ENTRY(exgcd, "exgcd", ALL_OPERANDS, is_open(c) ? package_exgcd(c) : NULL);
ENTRY(decompose, "decompose", ALL_OPERANDS, decompose(c));
ENTRY(factorize, "factorize", ALL_OPERANDS, factorize(c));

/* These define and list the entry of each lookup, such as totient_entry. */
#define DEFINE_ENTRY(name, ...)                                                                    \
    ENTRY(name, #name, ALL_OPERANDS, look_up(c, &name##_lookup, fg_##name));
#define LIST_ENTRY(name, ...) &name##_entry,
LOOKUPS(DEFINE_ENTRY)

entry *const table_entries[] = {
    &gcd_entry,       &lcm_entry,       &exgcd_entry,
    &decompose_entry, &factorize_entry, LOOKUPS(LIST_ENTRY) NULL,
};

/* Implements _attach(table, owner), which takes the bytes of an fg_table and the object that owns
 * its memory. With no arguments, it closes the table and releases the owner. */
static PyObject *attach(PyObject *self, PyObject *args) {
    PyObject *bytes = NULL, *owner = NULL;
    if (!PyArg_ParseTuple(args, "|SO", &bytes, &owner))
        return NULL;
    fg_table table = {0};
    if (owner && PyBytes_Size(bytes) == sizeof(fg_table))
        memcpy(&table, PyBytes_AsString(bytes), sizeof(fg_table));
    mapped_table *mapped = (mapped_table *)self;
    begin_writing(&mapped->lock);
    PyObject *before = mapped->owner;
    mapped->table = table;
    mapped->owner = Py_XNewRef(owner);
    end_writing(&mapped->lock);
    Py_XDECREF(before);
    return Py_NewRef(Py_None);
}

static void free_mapped_table(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    Py_CLEAR(((mapped_table *)self)->owner);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF(type);
}

static PyMethodDef methods[] = {
    {"_attach", attach, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_methods, methods},
    {Py_tp_dealloc, free_mapped_table},
    {0},
};

PyType_Spec mapped_table_spec = {
    .name = "fastgcd._entry.MappedTable",
    .basicsize = sizeof(mapped_table),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
    .slots = slots,
};
