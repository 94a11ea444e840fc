/* Answers a call that an entry has declined, in the end by passing it to the Python function. */
#include "entry.h"

#include <string.h>

#include "python/operands/stand_ins.h"

/* Passes a call on exactly two ints to the entry's `big` function. Declines any other call, and
 * every call if the entry has no such function. */
static PyObject *call_big(const entry *e, const call *c) {
    PyObject *big = LOAD_SHARED(e->big);
    if (big == Py_None || !is_on_two_ints(c))
        return NULL;
    return PyObject_CallFunctionObjArgs(big, c->args[0], c->args[1], NULL);
}

/* Returns how many of the leading arguments may be replaced by stand-ins. */
static Py_ssize_t operand_count(const entry *e, const call *c) {
    if (e->operands == ALL_OPERANDS)
        return c->count;
    return e->operands != NO_OPERAND && c->count > 0;
}

/* Tries the entry again, with each operand replaced by its stand-in. Declines if an operand has no
 * stand-in, or if none of them needed one. */
static PyObject *retry_with_stand_ins(const entry *e, const call *c) {
    const Py_ssize_t operands = operand_count(e, c);
    const size_t bytes = (size_t)(c->count + keyword_count(c)) * sizeof(PyObject *);
    if (!operands)
        return NULL;
    PyObject *few[8];
    PyObject **args = bytes <= sizeof few ? few : PyMem_Malloc(bytes);
    if (!args)
        return NULL;
    memcpy(args, c->args, bytes);
    int has_changed = 0;
    Py_ssize_t replaced = 0;
    for (; replaced < operands; replaced++) {
        args[replaced] = new_stand_in(c->args[replaced], e->operands == FIRST_COLLECTION);
        if (!args[replaced])
            break;
        has_changed |= args[replaced] != c->args[replaced];
    }
    PyObject *answer = NULL;
    if (replaced == operands && has_changed) {
        const call again = {c->self, args, c->count, c->names};
        answer = e->answer(&again);
        if (has_declined(answer))
            answer = call_big(e, &again);
    }
    for (Py_ssize_t i = 0; i < replaced; i++)
        Py_DECREF(args[i]);
    if (args != few)
        PyMem_Free(args);
    return answer;
}

/* Returns the positional arguments as a new tuple, which starts with `self` for a method. */
static PyObject *new_positional(const entry *e, const call *c) {
    const Py_ssize_t first = LOAD_SHARED(e->is_method) ? 1 : 0;
    PyObject *tuple = PyTuple_New(first + c->count);
    if (!tuple)
        return NULL;
    if (first)
        PyTuple_SetItem(tuple, 0, Py_NewRef(c->self));
    for (Py_ssize_t i = 0; i < c->count; i++)
        PyTuple_SetItem(tuple, first + i, Py_NewRef(c->args[i]));
    return tuple;
}

/* Returns the keyword arguments as a new dict. */
static PyObject *new_keywords(const call *c) {
    PyObject *dict = PyDict_New();
    for (Py_ssize_t i = 0; dict && i < keyword_count(c); i++) {
        if (PyDict_SetItem(dict, PyTuple_GetItem(c->names, i), c->args[c->count + i]) < 0)
            Py_CLEAR(dict);
    }
    return dict;
}

/* Passes the call, as it was made, to the Python function behind the entry. */
static PyObject *call_general(const entry *e, const call *c) {
    PyObject *positional = new_positional(e, c);
    PyObject *keywords = positional ? new_keywords(c) : NULL;
    PyObject *answer =
        keywords ? PyObject_Call(LOAD_SHARED(e->general), positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return answer;
}

PyObject *hand_over(const entry *e, const call *c) {
    PyObject *answer = call_big(e, c);
    if (has_declined(answer))
        answer = retry_with_stand_ins(e, c);
    if (has_declined(answer))
        answer = call_general(e, c);
    return answer;
}
