/* Allocates the memory that a kernel writes to, and turns it into the array or scalar that the call
 * returns. */
#include "results.h"

#include "values.h"

/* Allocates the stage as r->elements, and makes r->final a view of the array that it will be copied
 * to. Returns 0 if that array has another shape, or there is no memory. */
static int open_stage(result *r, int axis, scratch *s) {
    if (!view_array(r->array, &r->final) || !same_shape(&r->final, &r->elements))
        return 0;
    if (axis >= 0) {
        move_axis_last(&r->elements, axis);
        move_axis_last(&r->final, axis);
    }
    if (!allocate_view(&r->elements, s))
        return 0;
    if (r->dtype == BOXED)
        memset(r->elements.data, 0, (size_t)r->elements.size * sizeof(PyObject *));
    return 1;
}

static int has_shape(PyObject *array, const view *shape) {
    view v;
    return view_array(array, &v) && same_shape(&v, shape);
}

int open_array(result *r, const view *shape, int dtype, PyObject *out, int axis, scratch *s) {
    view *v = &r->elements;
    v->type = staged_type(dtype);
    v->ndim = shape->ndim;
    for (int i = 0; i < shape->ndim; i++)
        v->shape[i] = shape->shape[i];
    if (!lay_out(v))
        return 0;
    r->object_out = NULL;
    if (out && !is_integer_dtype(dtype)) {
        if (!has_shape(out, shape))
            return 0;
        r->object_out = out;
        out = NULL;
    }
    r->array = out ? Py_NewRef(out)
                   : PyArray_NewFromDescr(&PyArray_Type, new_descr(dtype), v->ndim, v->shape, NULL,
                                          NULL, 0, NULL);
    if (!r->array)
        return 0;
    const int is_reordered = 0 <= axis && axis < v->ndim - 1;
    r->dtype = dtype;
    r->is_staged = out || dtype == OBJECT || is_reordered;
    r->chosen = NULL;
    if (!r->is_staged)
        v->data = PyArray_DATA((PyArrayObject *)r->array);
    else if (!open_stage(r, axis, s))
        Py_CLEAR(r->array);
    return r->array != NULL;
}

int open_in_row(result *r, const view *shape, int dtype, PyObject *matrix, int row) {
    *r = (result){.elements = *shape, .dtype = dtype};
    view *v = &r->elements;
    v->type = dtype;
    v->data = PyArray_GETPTR1((PyArrayObject *)matrix, row);
    lay_out(v);
    r->array = PyArray_NewFromDescr(&PyArray_Type, new_descr(dtype), v->ndim, v->shape, NULL,
                                    v->data, NPY_ARRAY_CARRAY, NULL);
    if (r->array && PyArray_SetBaseObject((PyArrayObject *)r->array, Py_NewRef(matrix)) < 0)
        Py_CLEAR(r->array);
    return r->array != NULL;
}

void open_scalar(result *r, int dtype, int is_int) {
    r->elements.data = (char *)&r->scalar;
    r->elements.type = staged_type(dtype);
    r->elements.ndim = 0;
    r->elements.size = 1;
    r->scalar = 0;
    r->array = NULL;
    r->dtype = dtype;
    r->is_int = is_int || dtype == OBJECT;
}

static PyObject *new_scalar(const result *r) {
    const view *v = &r->elements;
    if (r->is_int)
        return new_int_of_bits(read_bits(v->data, v->type, 0), v->type);
    PyArray_Descr *descr = new_descr(r->dtype);
    PyObject *scalar = PyArray_Scalar(v->data, descr, NULL);
    Py_DECREF((PyObject *)descr);
    return scalar;
}

/* Replaces each int64 by a pointer to a new int. If memory runs out, the rest become NULL, as the
 * elements of a new object array are, and it returns 0. */
static int make_objects(const view *v) {
    any_u64 *elements = (any_u64 *)v->data;
    int has_memory = 1;
    for (npy_intp i = 0; i < v->size; i++) {
        PyObject *number = has_memory ? new_signed((int64_t)elements[i]) : NULL;
        elements[i] = (uintptr_t)number;
        has_memory = number != NULL;
    }
    return has_memory;
}

static PyObject *close_scalar(result *r, int is_complete) {
    if (r->dtype != BOXED)
        return is_complete ? new_scalar(r) : NULL;
    if (!is_complete)
        Py_CLEAR(r->box);
    return r->box;
}

/* Copies the result into an `out` of objects, and returns that. NumPy does the copying, because the
 * references that `out` held have to be released. */
static PyObject *move_to_object_out(result *r) {
    const int status = PyArray_CopyInto((PyArrayObject *)r->object_out, (PyArrayObject *)r->array);
    Py_DECREF(r->array);
    return status < 0 ? NULL : Py_NewRef(r->object_out);
}

PyObject *close_result(result *r, int is_complete) {
    if (!r->array)
        return close_scalar(r, is_complete);
    /* References go to the array even after a failure, so that it releases them. */
    if (r->is_staged && (is_complete || r->dtype == BOXED)) {
        if (r->dtype == OBJECT)
            is_complete = make_objects(&r->elements);
        copy_view(&r->final, &r->elements, r->chosen);
    }
    if (!is_complete)
        Py_CLEAR(r->array);
    return r->array && r->object_out ? move_to_object_out(r) : r->array;
}
