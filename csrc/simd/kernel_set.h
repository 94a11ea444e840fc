/* Builds every kernel over the operations of the ISA file that includes this one. Each header
 * relies on those above it. */
#include "baseline.h"

#include "vector.h"

#include "arithmetic.h"
#include "group.h"
#include "triage.h"

#include "exgcd.h"
#include "gcd.h"
#include "query.h"

#include "crt.h"
#include "elementwise.h"
#include "multiples.h"
#include "rows.h"

const kernel_set KERNEL_SET = {
    .name = ISA_NAME,
    .gcd = gcd_kernel,
    .lcm = lcm_kernel,
    .exgcd = exgcd_kernel,
    .modinv = modinv_kernel,
    .reduce_fraction = reduce_fraction_kernel,
    .crt = crt_kernel,
    .skip_multiples = skip_multiples,
    .multiply_parts = multiply_parts,
    .store_row = store_row,
};
