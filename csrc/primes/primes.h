/* Declares the functions of primes.c that the sieve of window.h uses. */
#ifndef FG_PRIMES_H
#define FG_PRIMES_H

#include "fastgcd_primes.h"

/* The primes up to a bound, ascending from 2. */
typedef struct {
    uint64_t *primes; /* from malloc, or NULL if memory ran out */
    size_t count;
} prime_list;

prime_list fg_primes_up_to(uint64_t bound);

/* Sets flags[n - first] for each prime n from `first` to `last`, and leaves the other flags alone.
 * Returns 0 if memory ran out. */
int fg_flag_primes(uint64_t first, uint64_t last, uint8_t *flags);

#endif
