/* Builds every kernel from the vector operations of the file that includes this one, which is the
 * file of one instruction set. Each header relies on those above it. */
#include "baseline.h"

BEGIN_INLINE_COPIES

#include "vector.h"

#include "group.h"
#include "magnitudes.h"
#include "schedule.h"

#include "arithmetic.h"
#include "gcd_stages.h"
#include "top_bits.h"
#include "triage.h"

#include "exgcd.h"
#include "gcd.h"
#include "known_factors.h"

#include "blocks.h"

#include "crt.h"
#include "exgcd_kernels.h"
#include "gcd_kernels.h"
#include "modmul.h"

#include "axis_set.h"
#include "table_set.h"

END_INLINE_COPIES

const kernel_set KERNEL_SET = {
    .name = ISA_NAME,
    .group = GROUP,
    .gcd = gcd_kernel,
    .lcm = lcm_kernel,
    .exgcd = exgcd_kernel,
    .modinv = modinv_kernel,
    .reduce_fraction = reduce_fraction_kernel,
    .modmul = modmul_kernel,
    .modpow = modpow_kernel,
    .crt = crt_kernel,
    .axes = &axis_kernels,
    .tables = &table_kernels,
};
