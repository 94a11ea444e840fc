/* Plain C: no intrinsics, only the defaults of vector.h, built for the compiler's baseline CPU. */
#define KERNEL_SET fg_portable
#define ISA_NAME "portable"
#define VECTOR_BYTES 16
#define CHAINS 6

#include "kernel_set.h"
