/* Defines the module fastgcd._entry, whose interface is in _entry.pyi. It is in the same shared
 * library as fastgcd._core, and _native.py loads it. */
#define IMPORTS_NUMPY
#include "entry.h"

#include <string.h>

#include "ints.h"
#include "long_ints.h"
#include "objects.h"
#include "primes/small_factors.h"
#include "python/operands/options.h"
#include "python/operands/stand_ins.h"
#include "unpack.h"

static PyObject *fold_function_type, *mapped_table_type;

static entry *find_in(entry *const *entries, const char *name) {
    while (*entries && strcmp((*entries)->definition.ml_name, name) != 0)
        entries++;
    return *entries;
}

static int is_table_class(PyObject *class) {
    return PyType_Check(class) &&
           PyType_IsSubtype((PyTypeObject *)class, (PyTypeObject *)mapped_table_type);
}

/* Finds the entry of a method of `owner`, or of a function if that is None, or else raises. */
static entry *find_entry(const char *name, PyObject *owner) {
    entry *found = NULL;
    if (owner == fold_function_type) {
        found = find_in(fold_entries, name);
    } else if (is_table_class(owner)) {
        found = find_in(table_entries, name);
    } else if (owner == Py_None) {
        found = find_in(function_entries, name);
    }
    if (!found)
        PyErr_Format(PyExc_ValueError, "no entry is named %s", name);
    return found;
}

/* Connects the entry called `name` to its Python functions, and returns the builtin function or
 * method that takes their place. */
static PyObject *put_in_front(PyObject *module, PyObject *args) {
    const char *name;
    PyObject *doc, *big, *general, *owner;
    if (!PyArg_ParseTuple(args, "sSOOO", &name, &doc, &big, &general, &owner))
        return NULL;
    entry *e = find_entry(name, owner);
    if (!e)
        return NULL;
    /* A reload of the package gets here again. The old objects are never released, because another
     * thread may still be running them. */
    STORE_SHARED(e->is_method, owner != Py_None);
    STORE_SHARED(e->doc, Py_NewRef(doc));
    STORE_SHARED(e->big, Py_NewRef(big));
    STORE_SHARED(e->general, Py_NewRef(general));
    STORE_SHARED(e->definition.ml_doc, PyBytes_AsString(doc));
    PyObject *function = owner == Py_None
                             ? PyCFunction_NewEx(&e->definition, module, NULL)
                             : PyDescr_NewMethod((PyTypeObject *)owner, &e->definition);
    if (function)
        share_among_threads(function);
    return function;
}

static PyObject *shared(PyObject *module, PyObject *object) {
    (void)module;
    share_among_threads(object);
    return Py_NewRef(object);
}

/* Implements attempt(name, *args, **keywords), which runs only the C part of a function's entry. It
 * returns NotImplemented if that declines. */
static PyObject *attempt(PyObject *module, PyObject *const *args, Py_ssize_t count,
                         PyObject *names) {
    (void)module;
    if (count < 1)
        return PyErr_Format(PyExc_TypeError, "attempt needs the name of a function");
    const char *name = PyUnicode_AsUTF8AndSize(args[0], NULL);
    const entry *e = name ? find_entry(name, Py_None) : NULL;
    if (!e)
        return NULL;
    PyObject *answer = e->answer(&(call){NULL, args + 1, count - 1, names});
    return has_declined(answer) ? Py_NewRef(Py_NotImplemented) : answer;
}

/* Implements exgcd_of_ints(a, b). Unlike attempt, it is quick enough to call for each element. */
static PyObject *exgcd_of_ints(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    const call c = {module, args, count, NULL};
    if (!is_on_two_ints(&c))
        return PyErr_Format(PyExc_TypeError, "exgcd_of_ints takes two ints");
    return package_exgcd(&c);
}

static PyMethodDef functions[] = {
    {"put_in_front", put_in_front, METH_VARARGS, NULL},
    {"attempt", AS_METHOD(attempt), FAST_CALL, NULL},
    {"shared", shared, METH_O, NULL},
    {"gcd_of_ints", AS_METHOD(gcd_of_ints), METH_FASTCALL, NULL},
    {"lcm_of_ints", AS_METHOD(lcm_of_ints), METH_FASTCALL, NULL},
    {"exgcd_of_ints", AS_METHOD(exgcd_of_ints), METH_FASTCALL, NULL},
    {"offer_long_ints_to", offer_long_ints_to, METH_O, NULL},
    {"holds_ints", holds_ints, METH_O, NULL},
    {"unpack_list", unpack_list, METH_VARARGS, NULL},
    {"unpack_objects", unpack_objects, METH_O, NULL},
    {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "fastgcd._entry", .m_size = -1,
                                 .m_methods = functions};

static int add_type(PyObject *module, PyType_Spec *spec, PyObject **type) {
    *type = PyType_FromSpec(spec);
    return *type && PyModule_AddType(module, (PyTypeObject *)*type) == 0;
}

PyMODINIT_FUNC PyInit__entry(void) {
    if (_import_array() < 0)
        return NULL;
    if (!prepare_values() || !prepare_options() || !prepare_stand_ins() || !prepare_objects() ||
        !prepare_tables())
        return NULL;
    /* The tables of small factors are otherwise filled on first use, and threads that start
     * together would all fill them. */
    if (IS_FREE_THREADED)
        fg_prepare_small_factors();
    PyObject *module = new_module(&definition);
    if (!module)
        return NULL;
    if (!add_type(module, &fold_function_spec, &fold_function_type) ||
        !add_type(module, &mapped_table_spec, &mapped_table_type))
        Py_CLEAR(module);
    return module;
}
