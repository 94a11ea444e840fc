/* What the kernels use from outside. An ISA file includes this before it changes the target. */
#include <string.h>

#include "../element.h"
#include "../kernels.h"
#include "../table.h"
