/* Answers the element-wise functions on small arrays and lists. */
#include "small.h"

#include "objects.h"
#include "python/operands/boxes.h"
#include "python/operands/options.h"
#include "python/operands/results.h"
#include "words/word.h"

enum { MAX_INPUTS = MOST_OPERANDS, MAX_OUTPUTS = 3 };

/* For each operation, how many operands and results it has, and the options that it takes. */
static const struct {
    int inputs, outputs;
    signature options;
} forms[] = {
    [GCD] = {2, 1, {.keyword_only = {OUT, DTYPE, WHERE}}},
    [LCM] = {2, 1, {.keyword_only = {OUT, DTYPE, WHERE}}},
    [BINARY_GCD] = {2, 1, {.keyword_only = {NO_OPTION}}},
    [EXGCD] = {2, 3, {.keyword_only = {DTYPE}}},
    [MODINV] = {2, 1, {.keyword_only = {FILL, OUT, DTYPE}}},
    [REDUCE_FRACTION] = {2, 2, {.keyword_only = {NO_OPTION}}},
    [MODMUL] = {3, 1, {.keyword_only = {OUT, DTYPE}}},
    [MODPOW] = {3, 1, {.keyword_only = {OUT, DTYPE}}},
};

static const signature out_and_dtype = {.keyword_only = {OUT, DTYPE}};

/* One call, as it is prepared for its kernel. */
typedef struct {
    operation which;
    options given;
    int is_outer; /* whether each element of the first input meets each of the second */
    int count;    /* of inputs: gcd and lcm may have three */
    operand in[MAX_INPUTS];
    view shape;        /* the shape that the inputs and `out` broadcast to */
    uint64_t fill;     /* of modinv, if given */
    uint64_t *partial; /* room for the gcds or lcms of the first two of three inputs */
    result out[MAX_OUTPUTS];
} job;

INLINE int is_fold(operation which) { return which == GCD || which == LCM; }

/* The functions that run the kernels. */

/* Tells whether n scalar gcds cost less than a vector kernel, which always computes a whole group
 * of lanes. Costs are counted in operand bits, and the first pair is taken as typical. */
INLINE int are_scalar_gcds_cheaper(size_t n, const view *a, const view *b) {
    enum { FEW_PAIRS = 8, BITS_OF_A_GROUP = 160, BITS_OF_A_CALL = 3 };
    if (n <= FEW_PAIRS)
        return 1;
    uint64_t both = read_magnitude(a->data, a->type, 0) | read_magnitude(b->data, b->type, 0);
    return n * (size_t)(bit_length(both) + BITS_OF_A_CALL) <= BITS_OF_A_GROUP;
}

/* Expands to the two arguments by which a kernel takes an array. */
#define ARRAY(v) (v)->data, (v)->type

/* Writes the gcd or lcm of each of n pairs. Returns the first index whose result does not fit, or
 * n. */
FAST_SHIFTS static size_t fold_pairs(const job *j, size_t n, const view *a, const view *b,
                                     const view *out) {
    const int is_lcm = j->which == LCM;
    if (!are_scalar_gcds_cheaper(n, a, b))
        return (is_lcm ? fg_lcm : fg_gcd)(n, ARRAY(a), ARRAY(b), ARRAY(out));
    for (size_t i = 0; i < n; i++) {
        const uint64_t x = read_magnitude(ARRAY(a), i), y = read_magnitude(ARRAY(b), i);
        uint64_t answer;
        if (!is_lcm)
            answer = word_gcd(x, y);
        else if (!word_lcm(x, y, &answer))
            return i;
        if (!write_magnitude(ARRAY(out), i, answer))
            return i;
    }
    return n;
}

/* Writes the gcd or lcm of three inputs, in two passes. Returns less than n if one does not fit. */
static size_t fold_triples(const job *j, size_t n) {
    const view partial = {.data = (char *)j->partial, .type = TYPE_UINT64};
    if (fold_pairs(j, n, &j->in[0].elements, &j->in[1].elements, &partial) < n)
        return 0;
    return fold_pairs(j, n, &partial, &j->in[2].elements, &j->out[0].elements);
}

/* Runs the operation's kernel, and returns how many elements it answered. The switch has no
 * default, so that the compiler warns of an operation that is missing from it. */
static size_t run_kernel(const job *j, size_t n) {
    const view *a = &j->in[0].elements, *b = &j->in[1].elements, *c = &j->in[2].elements;
    const view *first = &j->out[0].elements, *second = &j->out[1].elements;
    const view *third = &j->out[2].elements;
    switch (j->which) {
    case GCD:
    case LCM:
        return j->count == 2 ? fold_pairs(j, n, a, b, first) : fold_triples(j, n);
    case BINARY_GCD:
        return fg_binary_gcd(n, ARRAY(a), ARRAY(b), ARRAY(first));
    case EXGCD:
        return fg_exgcd(n, ARRAY(a), ARRAY(b), ARRAY(first), ARRAY(second), ARRAY(third));
    case MODINV:
        return fg_modinv(j->given.fill ? &j->fill : NULL, n, ARRAY(a), ARRAY(b), ARRAY(first));
    case REDUCE_FRACTION:
        return fg_reduce_fraction(n, ARRAY(a), ARRAY(b), ARRAY(first), ARRAY(second));
    case MODMUL:
        return fg_modmul(n, ARRAY(a), ARRAY(b), ARRAY(c), ARRAY(first));
    case MODPOW:
        return fg_modpow(n, ARRAY(a), ARRAY(b), ARRAY(c), ARRAY(first));
    }
    return 0;
}

static int run_on_integers(const job *j) {
    const size_t n = (size_t)j->shape.size;
    PyThreadState *state = release_gil_if_long(j->shape.size);
    const int is_complete = n == 0 || run_kernel(j, n) == n;
    retake_gil(state);
    return is_complete;
}

static int run_on_objects(const job *j) {
    object_fold how = {.fold = j->which == LCM ? FG_LCM : FG_GCD};
    const view *inputs[MAX_INPUTS];
    for (int i = 0; i < j->count; i++) {
        inputs[i] = &j->in[i].elements;
        how.has_fraction |= j->in[i].has_fraction;
    }
    if (how.has_fraction && j->given.out) /* the Python function raises here */
        return 0;
    return fold_objects(how, inputs, j->count, &j->out[0].elements);
}

/* The steps that prepare a call. One that can fail returns 0, and the call is then declined. */

static int read_inputs(job *j, const call *c, scratch *s) {
    for (int i = 0; i < j->count; i++)
        j->in[i].dtype = 0;
    for (int i = 0; i < j->count; i++) {
        if (!read_operand(c->args[i], &j->in[i], s))
            return 0;
    }
    return 1;
}

static int box_inputs(job *j, const call *c, scratch *s) {
    for (int i = 0; i < j->count; i++) {
        if (!box_operand(c->args[i], &j->in[i], s))
            return 0;
    }
    return 1;
}

/* Tells whether the results are Python ints, as they are when the call has no array, list or
 * `out`. */
static int gives_ints(const job *j) {
    int has_array = j->given.out != NULL;
    for (int i = 0; i < j->count; i++)
        has_array |= j->in[i].is_array;
    return !has_array;
}

/* Returns the common dtype of the inputs, by the rules of as_arrays() and promote() in
 * _engine/dtypes.py. A Python int affects it only if it does not fit the dtype of the arrays. */
static int common_dtype(const job *j) {
    dtype_mix mix = {0};
    for (int i = 0; i < j->count; i++)
        mix_in(&mix, j->in[i].dtype);
    const int of_arrays = promoted(mix);
    if (of_arrays == OBJECT)
        return OBJECT;
    for (int i = 0; i < j->count; i++) {
        const operand *each = &j->in[i];
        if (!each->dtype && !fits(signed_word_of(each->scalar, each->elements.type), of_arrays))
            mix_in(&mix, each->elements.type);
    }
    return promoted(mix);
}

/* Returns the dtype of the first output, or 0 to decline the call. */
static int choose_dtype(const job *j) {
    if (is_boxed(&j->in[0].elements))
        return BOXED;
    if (j->given.dtype)
        return j->given.dtype;
    if (gives_ints(j))
        return OBJECT;
    const int dtype = common_dtype(j);
    /* A signed operand may make a numerator negative, which uint64 cannot hold. The Python function
     * chooses the dtypes in that case. */
    if (j->which == REDUCE_FRACTION && dtype == TYPE_UINT64)
        return (j->in[0].elements.type | j->in[1].elements.type) & FG_SIGNED ? 0 : dtype;
    return dtype;
}

static int read_fill(job *j, int dtype) {
    signed_word fill;
    if (!read_integer(j->given.fill, &fill) || !fits(fill, staged_type(dtype)))
        return 0;
    j->fill = bits_of(fill);
    return 1;
}

static int find_shape(job *j) {
    j->shape.ndim = 0;
    j->shape.type = TYPE_UINT64;
    if (j->given.out && !view_array(j->given.out, &j->shape))
        return 0;
    for (int i = 0; i < j->count; i++) {
        if (!broadcast_shape(&j->shape, &j->in[i].elements))
            return 0;
    }
    return lay_out(&j->shape);
}

/* Puts an input into a form that a kernel takes: either one element with FG_REPEAT, or an element
 * for each result, in C order. */
static int spread_input(view *v, const view *shape, scratch *s) {
    if (v->size == 1) {
        v->type |= FG_REPEAT;
        return 1;
    }
    /* The engine copies a strided array in tiles. That is so much faster that it repays the
     * engine's overhead well below SMALL elements. */
    if (v->size > SMALL / 4 && !is_contiguous(v))
        return 0;
    if (v->size != shape->size)
        broadcast_to(v, shape);
    return make_contiguous(v, s);
}

/* Prepares `outer`: appends to the first input an axis of length 1 for each axis of the second, so
 * that broadcasting pairs each element of one with each of the other. */
static int add_outer_axes(job *j) {
    view *a = &j->in[0].elements;
    const int added = j->in[1].elements.ndim;
    if (a->ndim + added > MAX_DIMS)
        return 0;
    for (int i = 0; i < added; i++)
        append_axis(a, 1, 0);
    return 1;
}

static int prepare_inputs(job *j, scratch *s) {
    if (j->is_outer && !add_outer_axes(j))
        return 0;
    if (!find_shape(j))
        return 0;
    for (int i = 0; i < j->count; i++) {
        if (!spread_input(&j->in[i].elements, &j->shape, s))
            return 0;
    }
    if (j->count == forms[j->which].inputs)
        return 1;
    j->partial = reserve(s, (size_t)j->shape.size);
    return j->partial != NULL;
}

/* Tells whether the job has several results that are long enough to gain from sharing one buffer.
 * _engine/memory.py says why they do. */
static int should_share_buffer(const job *j, int dtype) {
    enum { MOST_APART = 1 << 12 }; /* elements of each result */
    return forms[j->which].outputs > 1 && j->shape.size > MOST_APART && is_integer_dtype(dtype);
}

/* `shared` is NULL, or a matrix with a row for each result. */
static int open_each_output(job *j, int dtype, PyObject *shared, scratch *s) {
    const int are_ints = gives_ints(j);
    for (int i = 0; i < forms[j->which].outputs; i++) {
        const int is_coefficient = j->which == EXGCD && i > 0;
        const int own = is_coefficient && dtype != OBJECT ? dtype | FG_SIGNED : dtype;
        if (are_ints) {
            open_scalar(&j->out[i], own, 1);
        } else if (!(shared ? open_in_row(&j->out[i], &j->shape, own, shared, i)
                            : open_array(&j->out[i], &j->shape, own, j->given.out, NO_AXIS, s))) {
            for (int opened = 0; opened < i; opened++)
                close_result(&j->out[opened], 0);
            return 0;
        }
    }
    return 1;
}

static int open_outputs(job *j, int dtype, scratch *s) {
    if (!should_share_buffer(j, dtype))
        return open_each_output(j, dtype, NULL, s);
    const npy_intp shape[] = {forms[j->which].outputs, j->shape.size};
    PyObject *shared = PyArray_SimpleNewFromDescr(2, shape, new_descr(dtype));
    const int are_open = shared && open_each_output(j, dtype, shared, s);
    Py_XDECREF(shared);
    return are_open;
}

static PyObject *close_outputs(job *j, int is_complete) {
    const int outputs = forms[j->which].outputs;
    PyObject *first = close_result(&j->out[0], is_complete);
    if (outputs == 1)
        return first;
    PyObject *second = close_result(&j->out[1], first != NULL);
    if (outputs == 2)
        return new_pair(first, second);
    return new_triple(first, second, close_result(&j->out[2], second != NULL));
}

/* Tells whether the job is a gcd.outer so large that the engine may be faster. The engine can index
 * the values by their prime factors, and then needs no gcd for each pair. */
static int may_gain_from_index(const job *j, int dtype) {
    if (!j->is_outer || j->which != GCD || !is_integer_dtype(dtype))
        return 0;
    const npy_intp rows = j->in[0].elements.size, columns = j->in[1].elements.size;
    return rows >= FG_INDEXED_SIDE && columns >= FG_INDEXED_SIDE &&
           rows * columns >= FG_INDEXED_PAIRS;
}

/* Answers a job whose options and inputs have been read. */
static PyObject *evaluate(job *j, scratch *s) {
    const int dtype = choose_dtype(j);
    if (!dtype || may_gain_from_index(j, dtype))
        return NULL;
    if (j->given.fill && !read_fill(j, dtype))
        return NULL;
    if (!prepare_inputs(j, s))
        return NULL;
    view chosen;
    if (j->given.where && !(j->given.out && is_integer_dtype(dtype)))
        return NULL;
    if (j->given.where && !read_where(j->given.where, &j->shape, &chosen, s))
        return NULL;
    if (!open_outputs(j, dtype, s))
        return NULL;
    if (j->given.where)
        j->out[0].chosen = &chosen;
    return close_outputs(j, dtype == BOXED ? run_on_objects(j) : run_on_integers(j));
}

/* Tells whether a job that the integer kernels declined should be tried again on boxes. */
static int should_retry_on_boxes(const job *j) {
    int has_objects = 0;
    for (int i = 0; i < j->count; i++)
        has_objects |= gives_objects(&j->given, j->in[i].dtype);
    return has_objects && is_fold(j->which) && !j->given.where;
}

static PyObject *elementwise(const call *c, operation which, const signature *taken, int is_outer) {
    job j;
    j.which = which;
    j.is_outer = is_outer;
    j.count = is_fold(which) && c->count == 3 && !is_outer ? 3 : forms[which].inputs;
    if (!read_options(c, j.count, taken, &j.given))
        return NULL;
    scratch s;
    open_scratch(&s);
    PyObject *answer = read_inputs(&j, c, &s) ? evaluate(&j, &s) : NULL;
    if (has_declined(answer) && should_retry_on_boxes(&j) && box_inputs(&j, c, &s))
        answer = evaluate(&j, &s);
    close_scratch(&s);
    return answer;
}

PyObject *small_elementwise(const call *c, operation which) {
    return elementwise(c, which, &forms[which].options, 0);
}

PyObject *small_pair(const call *c, operation which) {
    return c->count == 2 ? elementwise(c, which, &out_and_dtype, 0) : NULL;
}

PyObject *small_outer(const call *c, operation which) {
    return elementwise(c, which, &out_and_dtype, 1);
}
