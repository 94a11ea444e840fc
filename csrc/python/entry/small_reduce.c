/* Answers gcd_reduce, lcm_reduce, grid_step and the method `reduce` on a small array or list. The
 * operand is arranged as a matrix of lines, each of which gives one result. */
#include "small.h"

#include "objects.h"
#include "python/operands/boxes.h"
#include "python/operands/options.h"
#include "python/operands/results.h"

/* With at least this many results, it pays to combine whole rows of the array element by element,
 * so that all the lines advance together. */
enum { WIDE = 32 };
/* Columns of at most this many elements are read where they lie, in one pass, as the engine reads
 * them. Longer ones are more runs of memory than the cache can follow at once. */
enum { SHALLOW = 64 };

/* One call, as it is prepared for its kernel. */
typedef struct {
    int fold; /* FG_GCD, FG_LCM, or FG_STEP for grid_step */
    options given;
    operand a;
    axis_set folded;
    size_t lines;          /* how many results there are */
    size_t length;         /* how many values go into each */
    int by_columns;        /* whether each line is a column of `a`, and not a row */
    uint64_t initial;      /* the magnitude of the option `initial`, or else the identity */
    operand boxed_initial; /* the option `initial`, if it is given and `a` is BOXED */
    result out;
} reduction;

INLINE uint64_t identity_of(int fold) { return fold == FG_LCM; }

/* The steps that prepare a call. One that can fail returns 0, and the call is then declined. */

static int read_initial(reduction *r) {
    signed_word initial = {.magnitude = identity_of(r->fold)};
    if (is_boxed(&r->a.elements))
        return 1;
    if (r->given.initial && !read_integer(r->given.initial, &initial))
        return 0;
    r->initial = initial.magnitude;
    return 1;
}

/* Applies `where`: replaces the operand by a copy that holds the identity of the fold wherever the
 * mask is false. */
static int skip_unchosen(reduction *r, scratch *s) {
    view *a = &r->a.elements;
    const view original = *a;
    view chosen;
    if (!read_where(r->given.where, a, &chosen, s) || !allocate_view(a, s))
        return 0;
    const uint64_t identity = identity_of(r->fold);
    const size_t size = (size_t)a->size;
    char *const data = a->data;
#define FILL_WITH_IDENTITY(T)                                                                      \
    for (size_t i = 0; i < size; i++) {                                                            \
        ((T *)data)[i] = (T)identity;                                                              \
    }
    FOR_TYPE(a->type & FG_SIZE, FILL_WITH_IDENTITY)
#undef FILL_WITH_IDENTITY
    copy_view(a, &original, &chosen);
    return 1;
}

/* Sets `lines` and `length`, and the shape of the result. */
static void count_lines(reduction *r, view *shape) {
    const view *a = &r->a.elements;
    r->lines = 1;
    r->length = 1;
    shape->ndim = 0;
    for (int axis = 0; axis < a->ndim; axis++) {
        if (has_axis(r->folded, axis)) {
            r->length *= (size_t)a->shape[axis];
            if (r->given.keepdims)
                append_axis(shape, 1, 0);
        } else {
            r->lines *= (size_t)a->shape[axis];
            append_axis(shape, a->shape[axis], 0);
        }
    }
}

/* Returns the distance in bytes between neighbouring elements along the last of these axes. */
static npy_intp last_step(const view *a, axis_set axes) {
    const npy_intp stride = a->strides[bit_length(axes) - 1];
    return stride < 0 ? -stride : stride;
}

/* Makes the operand a contiguous matrix. The lines become its columns if they are many and lie side
 * by side in memory already, and otherwise its rows. */
static int arrange_lines(reduction *r, scratch *s) {
    view *a = &r->a.elements;
    const axis_set kept = all_axes(a->ndim) & ~r->folded;
    const int has_column_kernel = r->fold != FG_STEP && !is_boxed(a);
    r->by_columns =
        has_column_kernel && r->lines >= WIDE && last_step(a, kept) < last_step(a, r->folded);
    const axis_set inner = r->by_columns ? kept : r->folded;
    int moved = 0;
    for (int axis = 0; kept && axis < a->ndim; axis++) {
        if (has_axis(inner, axis)) {
            move_axis_last(a, axis - moved);
            moved++;
        }
    }
    return make_contiguous(a, s);
}

static int open_output(reduction *r, const view *shape, scratch *s) {
    const int gives_int = !r->a.is_array;
    if (gives_int)
        r->a.dtype = OBJECT;
    const int dtype = result_dtype(&r->a, r->given.dtype);
    if (shape->ndim > 0 || r->given.out)
        return open_array(&r->out, shape, dtype, r->given.out, NO_AXIS, s);
    open_scalar(&r->out, dtype, gives_int);
    return 1;
}

/* The functions that run the kernels. Each returns whether it has answered every line. */

static int reduce_directly(const reduction *r) {
    const view *a = &r->a.elements, *out = &r->out.elements;
    const size_t gap = r->by_columns ? 1 : r->length, step = r->by_columns ? r->lines : 1;
    return fg_reduce_strided(r->fold, r->lines, gap, r->length, step, a->data, a->type, out->data,
                             out->type) == r->lines;
}

/* Reduces each line to a uint64 in `words`, for finish_words to complete. */
static int reduce_to_words(const reduction *r, uint64_t *words) {
    const view *a = &r->a.elements;
    if (r->length > 0 && !r->by_columns)
        return fg_reduce_lines(r->fold, r->lines, r->length, a->data, a->type, words,
                               TYPE_UINT64) == r->lines;
    for (size_t i = 0; i < r->lines; i++)
        words[i] = identity_of(r->fold);
    return r->length == 0 ||
           fg_reduce_columns(r->fold, r->lines, r->length, a->data, a->type, words) == r->lines;
}

/* Folds `initial` into each word, and stores that in the result's dtype. */
static int finish_words(const reduction *r, const uint64_t *words) {
    const view *out = &r->out.elements;
    const int needs_lcm = r->fold == FG_LCM && r->given.initial;
    const uint64_t other = r->given.initial ? r->initial : 0; /* gcd(x, 0) is just x */
    return (needs_lcm ? fg_lcm : fg_gcd)(r->lines, words, TYPE_UINT64, &other,
                                         TYPE_UINT64 | FG_REPEAT, out->data, out->type) == r->lines;
}

static int run_on_objects(const reduction *r) {
    object_fold how = {r->fold, r->a.has_fraction};
    PyObject *initial = NULL;
    if (r->given.initial) {
        initial = *boxes_of(&r->boxed_initial.elements);
        how.has_fraction |= r->boxed_initial.has_fraction;
    }
    return reduce_objects(how, &r->a.elements, r->length, initial, &r->out.elements);
}

static int run_on_integers(const reduction *r, scratch *s) {
    if (r->lines == 0)
        return 1;
    const int is_deep = r->by_columns && r->length > SHALLOW;
    const int is_direct = r->length > 0 && !is_deep && !r->given.initial;
    uint64_t *words = is_direct ? NULL : reserve(s, r->lines);
    if (!is_direct && !words)
        return 0;
    PyThreadState *state = release_gil_if_long(r->a.elements.size);
    const int is_complete =
        is_direct ? reduce_directly(r) : reduce_to_words(r, words) && finish_words(r, words);
    retake_gil(state);
    return is_complete;
}

/* Tells whether the operand is a single value, and the call has no option that needs an axis. */
static int is_on_one_value(const reduction *r) {
    const options *given = &r->given;
    if (given->keepdims || given->where || given->out)
        return 0;
    return r->a.elements.ndim == 0 && (!given->axis || given->axis == Py_None);
}

/* Answers a call whose options and operand have been read. */
static PyObject *evaluate(reduction *r, axis_set by_default, scratch *s) {
    const int ndim = r->a.elements.ndim;
    r->folded = r->given.axis ? read_axes(r->given.axis, ndim) : by_default & all_axes(ndim);
    if (!(r->folded || is_on_one_value(r)) || !read_initial(r))
        return NULL;
    if (r->given.where && !skip_unchosen(r, s))
        return NULL;
    view shape;
    count_lines(r, &shape);
    if (!arrange_lines(r, s) || !open_output(r, &shape, s))
        return NULL;
    const int is_complete = is_boxed(&r->a.elements) ? run_on_objects(r) : run_on_integers(r, s);
    return close_result(&r->out, is_complete);
}

/* Tells whether a call that the integer kernels declined should be tried again on boxes. */
static int should_retry_on_boxes(const reduction *r) {
    return gives_objects(&r->given, r->a.dtype) && r->fold != FG_STEP && !r->given.where;
}

static int box_inputs(reduction *r, PyObject *a, scratch *s) {
    if (!box_operand(a, &r->a, s))
        return 0;
    if (!r->given.initial)
        return 1;
    return box_operand(r->given.initial, &r->boxed_initial, s) && !r->boxed_initial.is_array;
}

/* Answers a reduction with the signature `taken`. `by_default` holds the axes to reduce if the call
 * names none. */
static PyObject *reduce(const call *c, int fold, const signature *taken, axis_set by_default) {
    reduction r;
    r.fold = fold;
    if (!read_options(c, 1, taken, &r.given))
        return NULL;
    scratch s;
    open_scratch(&s);
    PyObject *answer = read_operand(c->args[0], &r.a, &s) ? evaluate(&r, by_default, &s) : NULL;
    if (has_declined(answer) && should_retry_on_boxes(&r) && box_inputs(&r, c->args[0], &s))
        answer = evaluate(&r, by_default, &s);
    close_scratch(&s);
    return answer;
}

PyObject *small_reduce_function(const call *c, int fold) {
    static const signature taken = {.positional = {AXIS}, .keyword_only = {KEEPDIMS, DTYPE}};
    return reduce(c, fold, &taken, all_axes(MAX_DIMS));
}

PyObject *small_reduce_method(const call *c, int fold) {
    static const signature taken = {.positional = {AXIS, DTYPE, OUT, KEEPDIMS, INITIAL, WHERE}};
    const axis_set first_axis = 1;
    return reduce(c, fold, &taken, first_axis);
}

PyObject *small_grid_step(const call *c) {
    static const signature taken = {.positional = {AXIS}, .keyword_only = {DTYPE}};
    return reduce(c, FG_STEP, &taken, all_axes(MAX_DIMS));
}
