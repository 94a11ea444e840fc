/* Brings Python ints to the binary gcd of words/long_gcd.c, and makes ints of its results. Ints of
 * very different lengths are divided first, and very long ones go to gmpy2 if it is installed. */
#include "long_ints.h"

#include "words/double_word.h"

enum {
    /* If one int is this many times longer than the other, Python's division shortens it first.
     * That saves converting it, and keeps the time from growing with the square of its length. */
    UNEVEN = 4,
    /* The room on the stack, in words. Longer operands take so long that the heap adds nothing. */
    STACK_WORDS = 200
};

typedef struct {
    PyObject *magnitude; /* a new reference */
    int is_negative;
    size_t bits;
} long_int;

/* The results of fg_long_gcd as new references. Those that were not computed are NULL. */
typedef struct {
    PyObject *g, *x, *y, *lcm;
    int is_x_positive;
} results;

/* These functions return 0 with an exception on failure. Whether or not they fail, the caller
 * releases the references that they have stored. */

static int read_long_int(PyObject *value, long_int *result) {
    int overflow;
    const int64_t number = PyLong_AsLongLongAndOverflow(value, &overflow);
    result->is_negative = overflow ? overflow < 0 : number < 0;
    result->magnitude = result->is_negative ? PyNumber_Negative(value) : Py_NewRef(value);
    const Py_ssize_t bits =
        overflow ? bit_length_of_int(value) : bit_length(magnitude((uint64_t)number, FG_SIGNED));
    result->bits = (size_t)bits;
    return result->magnitude && bits >= 0;
}

/* Finds g, x and y for two magnitudes below 2**64. */
static int solve_words(long_int a, long_int b, results *r) {
    const uint64_t u = PyLong_AsUnsignedLongLongMask(a.magnitude);
    const uint64_t v = PyLong_AsUnsignedLongLongMask(b.magnitude);
    int64_t cofactors[2];
    r->g = new_unsigned(fg_word_exgcd(u, v, cofactors));
    r->x = new_unsigned(magnitude((uint64_t)cofactors[0], FG_SIGNED));
    r->y = new_unsigned(magnitude((uint64_t)cofactors[1], FG_SIGNED));
    r->is_x_positive = cofactors[0] > 0;
    return r->g && r->x && r->y;
}

/* Finds g for two magnitudes below 2**128, which need no rounds, and no bytes. */
FAST_SHIFTS static int solve_double_words(long_int a, long_int b, results *r) {
    uint128 u, v;
    if (!read_double_word(a.magnitude, a.bits, &u) || !read_double_word(b.magnitude, b.bits, &v))
        return 0;
    r->g = new_double_word(double_word_gcd(u, v));
    return r->g != NULL;
}

/* Makes an int of a result, if it was computed. */
INLINE int store_result(long_number number, PyObject **place) {
    *place = number.words ? new_long_int(number.words, number.length) : NULL;
    return *place || !number.words;
}

/* Solves for two magnitudes that are not 0. This is out of line, so that a recursion through
 * solve_by_division does not hold the room. */
OUT_OF_LINE int solve_longs(long_int a, long_int b, wanted_results wanted, results *r) {
    const size_t length = (max_size(a.bits, b.bits) + 63) / 64;
    const size_t words = long_gcd_room(length, wanted);
    uint64_t on_stack[STACK_WORDS];
    uint64_t *room = words <= STACK_WORDS ? on_stack : PyMem_Malloc(words * sizeof *room);
    PyObject *a_bytes = room ? new_bytes_of_int(a.magnitude, length) : PyErr_NoMemory();
    PyObject *b_bytes = a_bytes ? new_bytes_of_int(b.magnitude, length) : NULL;
    long_results found;
    int is_done = b_bytes && fg_long_gcd(PyBytes_AsString(a_bytes), PyBytes_AsString(b_bytes),
                                         length, wanted, room, PyErr_CheckSignals, &found);
    if (is_done) {
        r->is_x_positive = found.is_x_positive;
        is_done = store_result(found.g, &r->g) && store_result(found.lcm, &r->lcm) &&
                  store_result(found.x, &r->x) &&
                  (wanted != WITH_X_AND_Y || store_result(found.y, &r->y));
    }
    Py_XDECREF(a_bytes);
    Py_XDECREF(b_bytes);
    if (room != on_stack)
        PyMem_Free(room);
    return is_done;
}

static int solve(long_int a, long_int b, wanted_results wanted, results *r);

/* Solves for a magnitude a that is much longer than b, by one step of Euclid's algorithm. With
 * a = q * b + rest, x is the same for a as for the rest, and the magnitude of y grows by q * |x|.
 */
static int solve_by_division(long_int a, long_int b, wanted_results wanted, results *r) {
    if (b.bits == 0) {
        *r = (results){Py_NewRef(a.magnitude), new_signed(1), new_signed(0), .is_x_positive = 1};
        return r->x && r->y;
    }
    const int needs_quotient = wanted == WITH_X_AND_Y;
    PyObject *divided =
        (needs_quotient ? PyNumber_Divmod : PyNumber_Remainder)(a.magnitude, b.magnitude);
    if (!divided)
        return 0;
    long_int rest;
    int is_done = read_long_int(needs_quotient ? PyTuple_GetItem(divided, 1) : divided, &rest) &&
                  solve(rest, b, wanted == WITH_LCM ? GCD_ALONE : wanted, r);
    if (is_done && needs_quotient) {
        PyObject *growth = PyNumber_Multiply(PyTuple_GetItem(divided, 0), r->x);
        PyObject *y_of_rest = r->y;
        r->y = growth ? PyNumber_Add(y_of_rest, growth) : NULL;
        is_done = r->y != NULL;
        Py_DECREF(y_of_rest);
        Py_XDECREF(growth);
    }
    Py_XDECREF(rest.magnitude);
    Py_DECREF(divided);
    return is_done;
}

INLINE int is_much_longer(long_int a, long_int b) {
    return b.bits <= 64 || a.bits / UNEVEN > b.bits;
}

/* Finds the wanted results for the magnitudes of a and b, but perhaps not the lcm. */
static int solve(long_int a, long_int b, wanted_results wanted, results *r) {
    const size_t bits = max_size(a.bits, b.bits);
    if (has_cofactors(wanted) && bits <= 64)
        return solve_words(a, b, r);
    if (!has_cofactors(wanted) && bits <= 128)
        return solve_double_words(a, b, r);
    if (is_much_longer(a, b))
        return solve_by_division(a, b, wanted, r);
    if (!is_much_longer(b, a))
        return solve_longs(a, b, wanted, r);
    const int is_done = solve_by_division(b, a, wanted == WITH_X ? WITH_X_AND_Y : wanted, r);
    *r = (results){r->g, r->y, r->x, .is_x_positive = !r->is_x_positive};
    return is_done;
}

static PyObject *make_lcm(long_int a, long_int b, results r) {
    if (r.lcm)
        return Py_NewRef(r.lcm);
    if (is_one(r.g) || a.bits == 0 || b.bits == 0)
        return PyNumber_Multiply(a.magnitude, b.magnitude);
    const long_int shorter = a.bits < b.bits ? a : b, longer = a.bits < b.bits ? b : a;
    PyObject *factor = PyNumber_FloorDivide(shorter.magnitude, r.g);
    PyObject *lcm = factor ? PyNumber_Multiply(factor, longer.magnitude) : NULL;
    Py_XDECREF(factor);
    return lcm;
}

INLINE PyObject *new_with_sign(PyObject *magnitude, int is_negative) {
    return is_negative ? PyNumber_Negative(magnitude) : Py_NewRef(magnitude);
}

static PyObject *make_triple(long_int a, long_int b, results r) {
    PyObject *x = new_with_sign(r.x, r.is_x_positive == a.is_negative);
    PyObject *y = x ? new_with_sign(r.y, r.is_x_positive != b.is_negative) : NULL;
    return new_triple(Py_NewRef(r.g), x, y);
}

static PyObject *make_inverse(long_int a, long_int m, results r) {
    if (!is_one(r.g) || m.is_negative || m.bits == 0)
        return NULL;
    const int is_negative = r.is_x_positive == a.is_negative && PyObject_IsTrue(r.x);
    return is_negative ? PyNumber_Subtract(m.magnitude, r.x) : Py_NewRef(r.x);
}

static PyObject *make_answer(wanted_results wanted, long_int a, long_int b, results r) {
    if (has_cofactors(wanted))
        return wanted == WITH_X ? make_inverse(a, b, r) : make_triple(a, b, r);
    return wanted == WITH_LCM ? make_lcm(a, b, r) : Py_NewRef(r.g);
}

static PyObject *by_gmpy2;

PyObject *offer_long_ints_to(PyObject *module, PyObject *function) {
    (void)module;
    /* An earlier function is never released, because another thread may still be running it. */
    STORE_SHARED(by_gmpy2, Py_NewRef(function));
    return Py_NewRef(Py_None);
}

/* Offers a call to gmpy2 if that is faster. Returns NotImplemented if it has not answered.
 *
 * GMP has tuned assembly, and its time grows more slowly than the square of the length, so it wins
 * from some length on. Cofactors and products add to its lead. A call with one word takes a single
 * division anyway. And gmpy2 needs a lot of stack, so it is left alone if the program has made
 * thread stacks small. */
static PyObject *ask_gmpy2(wanted_results wanted, PyObject *const *ints, long_int a, long_int b) {
    static const char *const names[] = {
        [GCD_ALONE] = "gcd", [WITH_LCM] = "lcm", [WITH_X] = "invert", [WITH_X_AND_Y] = "gcdext"};
    const size_t least_bits = wanted == GCD_ALONE ? 12 << 10 : 5 << 10;
    if (max_size(a.bits, b.bits) < least_bits || min_size(a.bits, b.bits) <= 64)
        return Py_NewRef(Py_NotImplemented);
    const size_t stack_bytes = PyThread_get_stacksize();
    if (!LOAD_SHARED(by_gmpy2) || (stack_bytes != 0 && stack_bytes < 256 << 10))
        return Py_NewRef(Py_NotImplemented);
    PyObject *answer =
        PyObject_CallFunction(LOAD_SHARED(by_gmpy2), "sOO", names[wanted], ints[0], ints[1]);
    if (answer == Py_None) /* there is no inverse */
        Py_CLEAR(answer);
    return answer;
}

PyObject *answer_long_ints(wanted_results wanted, PyObject *const *ints) {
    long_int a = {0}, b = {0};
    results r = {0};
    const int are_read = read_long_int(ints[0], &a) && read_long_int(ints[1], &b);
    PyObject *answer = are_read ? ask_gmpy2(wanted, ints, a, b) : NULL;
    if (answer == Py_NotImplemented) {
        Py_DECREF(answer);
        answer = solve(a, b, wanted, &r) ? make_answer(wanted, a, b, r) : NULL;
    }
    Py_XDECREF(a.magnitude);
    Py_XDECREF(b.magnitude);
    Py_XDECREF(r.g);
    Py_XDECREF(r.x);
    Py_XDECREF(r.y);
    Py_XDECREF(r.lcm);
    return answer;
}
