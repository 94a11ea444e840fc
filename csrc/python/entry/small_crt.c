/* Answers crt, the Chinese remainder theorem, where every residue and modulus fits 64 bits. It uses
 * Garner's algorithm from garner.h. The residues are a matrix with a row for each modulus, and each
 * column is one system of congruences. */
#include "small.h"

#include "python/operands/lists.h"
#include "python/operands/operands.h"
#include "python/operands/results.h"
#include "words/garner.h"

enum {
    /* How many systems are solved together. */
    BATCH = 32,
    /* The size of the plan, and the time for one system, grow with the square of this. */
    MOST_MODULI = 256,
    /* With more residues than this, the engine's vector kernel is faster if the lcm fits 64
     * bits. */
    FEW_RESIDUES = 4096
};

/* What depends only on the moduli, and so is computed once for all the systems. */
typedef struct {
    size_t count; /* of moduli */
    garner_step *steps;
    const uint64_t *lcm;
    size_t length;       /* of the lcm, in words */
    uint64_t *solutions; /* room for BATCH solutions of `length + 1` words each */
} plan;

/* Computes the plan. Returns 0 if a modulus is not positive, or there is no memory. */
static int make_plan(const view *moduli, plan *p, scratch *s) {
    static const uint64_t one = 1;
    p->count = (size_t)moduli->size;
    p->lcm = &one;
    p->length = 1;
    p->steps = reserve(s, p->count * sizeof(garner_step) / sizeof(uint64_t));
    if (!p->steps)
        return 0;
    for (size_t i = 0; i < p->count; i++) {
        const uint64_t modulus = read_at(moduli, (npy_intp)i);
        uint64_t *lcm = reserve(s, p->length + 1);
        if (!lcm || modulus == 0 || is_negative(modulus, moduli->type))
            return 0;
        p->steps[i] = plan_step(modulus, p->lcm, p->length, lcm);
        p->lcm = lcm;
        p->length += lcm[p->length] != 0;
    }
    p->solutions = reserve(s, BATCH * (p->length + 1));
    return p->solutions != NULL;
}

/* Returns residue i, reduced to [0, modulus). */
INLINE uint64_t read_residue(const view *residues, size_t i, ready_modulus modulus) {
    const uint64_t bits = read_bits(residues->data, residues->type, i);
    const uint64_t rest = two_word_remainder(0, magnitude(bits, residues->type), modulus);
    return rest && is_negative(bits, residues->type) ? modulus.value - rest : rest;
}

INLINE uint64_t *solution(const plan *p, size_t i) { return p->solutions + i * (p->length + 1); }

/* Solves `count` systems, from column `first` of a contiguous matrix on. All of them take one step
 * before any takes the next, so that the CPU can overlap their divisions. Returns 0 if one has no
 * solution. */
static int solve(const plan *p, const view *residues, size_t columns, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++)
        solution(p, i)[0] = 0;
    for (size_t row = 0; row < p->count; row++) {
        const garner_step step = p->steps[row];
        for (size_t i = 0; i < count; i++) {
            const uint64_t residue =
                read_residue(residues, row * columns + first + i, step.modulus);
            if (!take_step(&step, residue, solution(p, i)))
                return 0;
        }
    }
    return 1;
}

static PyObject *solve_one(const plan *p, const view *residues) {
    return solve(p, residues, 1, 0, 1) ? new_long_int(p->solutions, p->length) : NULL;
}

static int store_solutions(const plan *p, const view *out, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!is_boxed(out)) {
            write_bits(out->data, out->type, first + i, *solution(p, i));
            continue;
        }
        boxes_of(out)[first + i] = new_long_int(solution(p, i), p->length);
        if (!boxes_of(out)[first + i])
            return 0;
    }
    return 1;
}

static int solve_into(const plan *p, const view *residues, const view *out) {
    const size_t columns = (size_t)out->size;
    for (size_t first = 0; first < columns; first += BATCH) {
        const size_t count = min_size(BATCH, columns - first);
        if (PyErr_CheckSignals() < 0 || !solve(p, residues, columns, first, count))
            return 0;
        if (!store_solutions(p, out, first, count))
            return 0;
    }
    return 1;
}

static PyObject *solve_many(const plan *p, const view *residues, scratch *s) {
    const int dtype = p->length > 1 ? BOXED : *p->lcm >> 63 ? TYPE_UINT64 : TYPE_INT64;
    view shape = *residues;
    move_axis_last(&shape, 0);
    shape.ndim--;
    result out;
    if (!open_array(&out, &shape, dtype, NULL, -1, s))
        return NULL;
    return close_result(&out, solve_into(p, residues, &out.elements));
}

/* Tells whether an array, or a list by its first items, has more than `most` elements. This reads
 * none of them, so a call that is declined has not first copied long rows. */
static int has_more_than(PyObject *value, npy_intp most) {
    view v = {.type = TYPE_INT64};
    if (!is_list_or_tuple(value))
        return view_array(value, &v) && v.size > most;
    return !guess_shape(value, &v) || !lay_out(&v) || v.size > most;
}

static PyObject *crt(const call *c, scratch *s) {
    operand residues, moduli;
    if (has_more_than(c->args[1], MOST_MODULI) || !read_operand(c->args[1], &moduli, s))
        return NULL;
    const npy_intp count = moduli.elements.size;
    plan p;
    if (moduli.elements.ndim != 1 || count > MOST_MODULI || !make_plan(&moduli.elements, &p, s))
        return NULL;
    if (p.length == 1 && has_more_than(c->args[0], FEW_RESIDUES))
        return NULL;
    /* An integer array is read in place, so it may have more than SMALL elements. Only the number
     * of its systems is limited, by the size of the result. */
    view *rows = &residues.elements;
    const int is_array = is_integer_dtype(view_array(c->args[0], rows));
    if (!is_array && !read_operand(c->args[0], &residues, s))
        return NULL;
    if (rows->ndim == 0 || rows->shape[0] != count || !make_contiguous(rows, s))
        return NULL;
    PyObject *x = rows->ndim == 1 ? solve_one(&p, rows) : solve_many(&p, rows, s);
    return new_pair(x, x ? new_long_int(p.lcm, p.length) : NULL);
}

PyObject *small_crt(const call *c) {
    if (c->count != 2 || c->names)
        return NULL;
    scratch s;
    open_scratch(&s);
    PyObject *answer = crt(c, &s);
    close_scratch(&s);
    return answer;
}
