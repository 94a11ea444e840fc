/* Plain C: no intrinsics, only the defaults of vector.h, built for the compiler's baseline CPU. */
#define KERNEL_SET fg_portable
#define ISA_NAME "portable"
#define VECTOR_BYTES 16
#define CHAINS 6
#define DIVIDE_BY_LANE /* a baseline CPU has no 64-bit vector product or comparison */

#include "kernel_set.h"
