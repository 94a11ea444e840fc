/* Tests primality by the Baillie-PSW test, which is a strong test to base 2 and an extra strong
 * Lucas test. It is exact for 64-bit numbers: every composite below 2**64 that passes the first
 * test is known, and none of them passes the second. */
#include "factor.h"
#include "words/residues.h"

/* Returns the Jacobi symbol (a / n), for an odd n. */
INLINE int jacobi(uint64_t a, uint64_t n) {
    uint64_t flips = 0; /* bit 1 is set if the sign has changed an odd number of times */
    while (a != 0) {
        int twos = trailing_zeros(a);
        a >>= twos;
        flips ^= ((uint64_t)twos << 1 & (n ^ n >> 1)) ^ (a & n);
        uint64_t rest = n % a;
        n = a;
        a = rest;
    }
    return n != 1 ? 0 : flips & 2 ? -1 : 1;
}

/* Returns the smallest P >= 3 for which the Jacobi symbol of P * P - 4 is -1, or 0 if the search
 * shows that n is composite. */
INLINE uint64_t lucas_parameter(uint64_t n) {
    for (uint64_t p = 3;; p++) {
        int symbol = jacobi(p * p - 4, n);
        if (symbol < 0)
            return p;
        /* For a prime n, the search succeeds before P = n - 2, where the symbol is first 0. So a
         * symbol of 0 means that n is composite. For a square the symbol is never -1, so a search
         * that goes on for long checks for that. */
        if (symbol == 0 || (p == 20 && whole_root(n)))
            return 0;
    }
}

FAST_SHIFTS int fg_passes_bpsw(uint64_t n) {
    uint64_t parameter = lucas_parameter(n);
    if (!parameter)
        return 0;
    const montgomery ring = montgomery_for(n);
    const uint64_t one = -n % n, two = residue_sum(ring, one, one), p = mulmod(parameter, one, n);
    int below_twos = trailing_zeros(n - 1), above_twos = trailing_zeros(n + 1);
    uint64_t below = (n - 1) >> below_twos, above = (n + 1) >> above_twos;
    /* Both tests run in one loop. Each has to wait for its own previous product, so together they
     * take little longer than one. `power` is 2**j, and v and w are the terms V(k) and V(k + 1) of
     * the Lucas sequence, where j and k are the bits of `below` and `above` that have been read so
     * far, from the top. v and w are swapped whenever k is odd. */
    uint64_t power = one, v = two, w = p, changes = above ^ above >> 1;
    for (int bit = bit_length(below | above); bit-- > 0;) {
        uint64_t doubled = residue_sum(ring, power, power & -(below >> bit & 1));
        uint64_t squared = v ^ ((v ^ w) & -(changes >> bit & 1));
        power = residue_product(ring, power, doubled, 0);
        w = residue_product(ring, v, w, p);
        v = residue_product(ring, squared, squared, two);
    }
    int is_strong = power == one || power == n - one;
    for (int left = below_twos - 1; !is_strong && left > 0; left--) {
        power = residue_product(ring, power, power, 0);
        is_strong = power == n - one;
    }
    if (!is_strong)
        return 0;
    /* Now k is `above`, which is odd, so w is V(k) and v is V(k + 1). n passes if V(k) is 2 or -2
     * and U(k) is 0. The latter holds exactly if 2 V(k + 1) = P V(k). */
    if ((w == two && v == p) || (w == n - two && v == n - p))
        return 1;
    for (int left = above_twos - 1; left > 0; left--) {
        if (w == 0)
            return 1;
        w = residue_product(ring, w, w, two);
    }
    return 0;
}
