/* Defines the entries of the public functions. A call on single integers of up to 64 bits is
 * answered here. One on longer ints goes to ints.h or long_ints.h, and one on arrays or lists to
 * small.h. */
#include "entry.h"
#include "ints.h"
#include "long_ints.h"
#include "small.h"

INLINE PyObject *gcd_or_lcm(int fold, const call *c) {
    signed_word operands[2];
    if (read_integer_arguments(c, 2, operands))
        return new_gcd_or_lcm(fold, operands[0].magnitude, operands[1].magnitude);
    if (c->count > 0 && PyArray_CheckExact(c->args[0]))
        return small_elementwise(c, operation_of(fold));
    PyObject *answer = fold_scalars(fold, c);
    return has_declined(answer) ? small_elementwise(c, operation_of(fold)) : answer;
}

INLINE PyObject *binary(const call *c) {
    signed_word operands[2];
    if (!read_integer_arguments(c, 2, operands))
        return small_elementwise(c, BINARY_GCD);
    return new_unsigned(binary_gcd(operands[0].magnitude, operands[1].magnitude));
}

INLINE PyObject *exgcd(const call *c) {
    signed_word operands[2];
    if (!read_integer_arguments(c, 2, operands))
        return is_on_two_ints(c) ? answer_long_ints(WITH_X_AND_Y, c->args)
                                 : small_elementwise(c, EXGCD);
    const signed_word a = operands[0], b = operands[1];
    int64_t x, y;
    const uint64_t g = word_exgcd(a.magnitude, b.magnitude, &x, &y);
    return new_triple(new_unsigned(g), new_signed(a.negative ? -x : x),
                      new_signed(b.negative ? -y : y));
}

INLINE PyObject *modinv(const call *c) {
    signed_word operands[2];
    if (!read_integer_arguments(c, 2, operands))
        return is_on_two_ints(c) ? answer_long_ints(WITH_X, c->args) : small_elementwise(c, MODINV);
    const signed_word a = operands[0], m = operands[1];
    if (m.magnitude == 0 || m.negative)
        return NULL;
    uint64_t inverse;
    const int exists = word_modinv(a.magnitude, a.negative, m.magnitude, &inverse);
    return exists ? new_unsigned(inverse) : NULL;
}

INLINE PyObject *modmul_or_modpow(operation which, const call *c) {
    signed_word operands[3];
    if (!read_integer_arguments(c, 3, operands))
        return small_elementwise(c, which);
    uint64_t bits[3];
    int types[3];
    for (int i = 0; i < 3; i++) {
        bits[i] = bits_of(operands[i]);
        types[i] = operands[i].negative ? TYPE_INT64 : TYPE_UINT64;
    }
    uint64_t answer;
    const size_t answered = (which == MODMUL ? fg_modmul : fg_modpow)(
        1, &bits[0], types[0], &bits[1], types[1], &bits[2], types[2], &answer, TYPE_UINT64);
    return answered ? new_unsigned(answer) : NULL;
}

ENTRY(gcd, "gcd", ALL_OPERANDS, gcd_or_lcm(FG_GCD, c));
ENTRY(lcm, "lcm", ALL_OPERANDS, gcd_or_lcm(FG_LCM, c));
ENTRY(binary_gcd, "binary_gcd", ALL_OPERANDS, binary(c));
ENTRY(exgcd, "exgcd", ALL_OPERANDS, exgcd(c));
ENTRY(modinv, "modinv", ALL_OPERANDS, modinv(c));
ENTRY(modmul, "modmul", ALL_OPERANDS, modmul_or_modpow(MODMUL, c));
ENTRY(modpow, "modpow", ALL_OPERANDS, modmul_or_modpow(MODPOW, c));
ENTRY(reduce_fraction, "reduce_fraction", ALL_OPERANDS, small_elementwise(c, REDUCE_FRACTION));
ENTRY(gcd_reduce, "gcd_reduce", FIRST_COLLECTION, small_reduce_function(c, FG_GCD));
ENTRY(lcm_reduce, "lcm_reduce", FIRST_COLLECTION, small_reduce_function(c, FG_LCM));
ENTRY(grid_step, "grid_step", FIRST_COLLECTION, small_grid_step(c));
ENTRY(gcd_accumulate, "gcd_accumulate", FIRST_OPERAND, small_accumulate_function(c, FG_GCD));
ENTRY(lcm_accumulate, "lcm_accumulate", FIRST_OPERAND, small_accumulate_function(c, FG_LCM));
ENTRY(primitive, "primitive", FIRST_OPERAND, small_primitive(c));
ENTRY(crt, "crt", ALL_OPERANDS, small_crt(c));

PyObject *package_exgcd(const call *c) { return answer_exgcd(c); }

entry *const function_entries[] = {
    &gcd_entry,
    &lcm_entry,
    &binary_gcd_entry,
    &exgcd_entry,
    &modinv_entry,
    &modmul_entry,
    &modpow_entry,
    &reduce_fraction_entry,
    &gcd_reduce_entry,
    &lcm_reduce_entry,
    &grid_step_entry,
    &gcd_accumulate_entry,
    &lcm_accumulate_entry,
    &primitive_entry,
    &crt_entry,
    NULL,
};
