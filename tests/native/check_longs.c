/* Checks the gcd of long numbers on pairs that are built to have a known gcd, and checks the
 * cofactors and the lcm by multiplying out. The room has its exact size, so that a sanitizer sees
 * any word too many. With -DALONE this is a program, which needs only csrc/words. */
#include "check.h"

#include "words/long_gcd.h"

enum { SIZE = 25 };

typedef struct {
    uint64_t words[SIZE];
} number;

static number copy_of(long_number x) {
    number copy = {{0}};
    memcpy(copy.words, x.words, x.length * sizeof *x.words);
    return copy;
}

/* Returns a * b + c, modulo 2**(64 * SIZE). */
static number product_plus(number a, number b, number c) {
    for (int i = 0; i < SIZE; i++) {
        uwide carry = 0;
        for (int j = 0; i + j < SIZE; j++) {
            carry += (uwide)a.words[i] * b.words[j] + c.words[i + j];
            c.words[i + j] = (uint64_t)carry;
            carry >>= 64;
        }
    }
    return c;
}

static int are_equal(number a, number b) { return memcmp(&a, &b, sizeof a) == 0; }

/* Draws a number that is not 0. Many of its words are all zeros or all ones. */
static number draw_number(size_t length) {
    number x = {{0}};
    for (size_t i = 0; i < length; i++)
        x.words[i] = draw() % 3 ? draw() : -(draw() % 2);
    x.words[length - 1] = draw_bits((int)(draw() % 64)) << 1 | 1;
    return x;
}

static int never(void) { return 0; }

static void check_pair(number a, number b, number shared) {
    const number zero = {{0}};
    const number first = product_plus(a, shared, zero), second = product_plus(b, shared, zero);
    const size_t length = max_size(trimmed(first.words, SIZE), trimmed(second.words, SIZE));
    number g = zero, x = zero;
    for (int wanted = WITH_X_AND_Y; wanted >= GCD_ALONE; wanted--) {
        uint64_t *room = malloc(long_gcd_room(length, wanted) * sizeof *room);
        long_results r;
        CHECK(fg_long_gcd(first.words, second.words, length, wanted, room, never, &r));
        if (wanted == WITH_X_AND_Y) {
            g = copy_of(r.g);
            x = copy_of(r.x);
            CHECK(are_equal(product_plus(first, x, r.is_x_positive ? zero : g),
                            product_plus(second, copy_of(r.y), r.is_x_positive ? g : zero)));
        }
        CHECK(are_equal(copy_of(r.g), g));
        CHECK(wanted != WITH_X || are_equal(copy_of(r.x), x));
        CHECK(wanted != WITH_LCM ||
              are_equal(product_plus(copy_of(r.lcm), g, zero), product_plus(first, second, zero)));
        free(room);
    }
    CHECK(are_equal(g, shared));
}

void check_longs(void) {
    const number one = {{1}};
    for (int round = 0; round < 1500; round++) {
        /* Each step of Euclid's algorithm, taken backwards, leaves a and b coprime. */
        number a = one, b = draw_number(1 + draw() % 2);
        const size_t length = 1 + draw() % 6;
        while (trimmed(b.words, SIZE) < length) {
            const number small = {{1 + draw() % 3}};
            const number next = product_plus(b, draw() % 40 ? small : draw_number(2), a);
            a = b;
            b = next;
        }
        const number shared = round % 3 ? one : draw_number(1 + draw() % 4);
        check_pair(a, b, shared);
        check_pair(b, product_plus(a, one, b), shared);
        check_pair(b, a, shared);
    }
}

#ifdef ALONE
const char *fg_isa(void) { return "long gcd"; }

int main(void) {
    check_longs();
    return 0;
}
#endif
