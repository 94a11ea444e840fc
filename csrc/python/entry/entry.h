/* Defines an entry: the C function that stands in front of one Python function. A call through cffi
 * costs more than a small gcd, so an entry answers small and simple calls itself. It declines all
 * others, including every call that is an error, and those go to the Python function.
 *
 * The files of the C entry, each of which calls only those on later lines:
 *
 *   module.c                                 the module fastgcd._entry
 *   fold_function.c  tables.c                the entries of the methods
 *   functions.c                              the entries of the functions
 *   small_*.c                                calls on small arrays and lists
 *   objects.c                                gcd and lcm on arrays of long ints and Fractions
 *   ints.c                                   the gcd and lcm of any number of ints
 *   long_ints.c                              calls on two ints of any size
 *   entry.c                                  the handling of a declined call
 *   boxes.c  options.c  results.c  unpack.c  arguments and results
 *   operands.c  stand_ins.c                  operands, and conversions of other classes
 *   lists.c  views.c  values.c               nested lists, strided arrays, single integers
 */
#ifndef FG_PYTHON_ENTRY_H
#define FG_PYTHON_ENTRY_H

#include "python/operands/call.h"

/* Says which arguments of a function are operands, the values that it computes with. Only those may
 * be replaced by stand-ins. */
typedef enum {
    ALL_OPERANDS,     /* every positional one */
    FIRST_OPERAND,    /* the others are axes, indices and so on */
    FIRST_COLLECTION, /* the first, whose order does not matter, so that it may be a set */
    NO_OPERAND        /* none, as when the function writes to its argument */
} operand_rule;

typedef struct {
    PyMethodDef definition;
    PyObject *(*answer)(const call *c); /* answers a call in C, or declines it */
    operand_rule operands;
    /* module.c sets the rest, when Python puts the entry in front of its function. A reload
     * sets them again while other threads may be calling, so they are read with LOAD_SHARED. */
    int is_method;
    PyObject *doc;     /* the bytes that definition.ml_doc points into */
    PyObject *big;     /* a Python function for two ints of any size, or None */
    PyObject *general; /* the Python function, which takes any arguments */
} entry;

/* Answers a call that the entry has declined. It tries the `big` function, then the entry again
 * with stand-ins for the operands, and last the `general` function. */
PyObject *hand_over(const entry *e, const call *c);

/* Defines the variable id##_entry, the entry of the Python function called `name`. `rule` is an
 * operand_rule. `expression` answers the call, which it knows as `c`, or declines it.
 *
 * The expression is compiled twice. Python calls enter_##id, which has it inline so that the usual
 * call needs no function pointer. answer_##id serves retries and attempt() in module.c. */
#define ENTRY(id, name, rule, expression)                                                          \
    static entry id##_entry;                                                                       \
    FAST_SHIFTS static PyObject *answer_##id(const call *c) { return expression; }                 \
    FAST_SHIFTS static PyObject *enter_##id(PyObject *self, PyObject *const *args,                 \
                                            Py_ssize_t count, PyObject *names) {                   \
        const call *const c = &(call){self, args, count, names};                                   \
        PyObject *answer = expression;                                                             \
        return has_declined(answer) ? hand_over(&id##_entry, c) : answer;                          \
    }                                                                                              \
    static entry id##_entry = {.definition = {name, AS_METHOD(enter_##id), FAST_CALL, NULL},       \
                               .answer = answer_##id,                                              \
                               .operands = rule}

/* These are the cast and the flags for a PyMethodDef of a function with the parameters of
 * enter_##id. */
#define AS_METHOD(function) ((PyCFunction)(void (*)(void))(function))
#define FAST_CALL (METH_FASTCALL | METH_KEYWORDS)

/* module.c looks an entry up by name in these lists. Each ends with NULL. */
extern entry *const function_entries[], *const fold_entries[], *const table_entries[];

/* Answers a call as fastgcd.exgcd does, or declines it. Tables.exgcd reads no table, so it uses
 * this too. */
PyObject *package_exgcd(const call *c);

/* The type of gcd and lcm, and the base class of Tables. */
extern PyType_Spec fold_function_spec, mapped_table_spec;

/* Makes the constants of tables.c. Returns 0 with an exception on failure. */
int prepare_tables(void);

#endif
