/* The sum of weight * residue modulo an lcm below 2**63, for k <= CRT_ROWS and small residues.
 *
 * Doubles estimate the quotient by the lcm. It is below 2**42 and takes some 70 roundings, so the
 * estimate is within 1/16, and the remainder, computed with wrapping, is within 9/16 of the lcm.
 */
enum { CRT_ROWS = 64, CRT_RESIDUE_BITS = 36 };

static size_t crt_kernel(const fg_congruence *rows, size_t k, uint64_t lcm, size_t start, size_t n,
                         uint64_t *out) {
    if (lcm >> 63 || k > CRT_ROWS)
        return start;
    for (; start < n; start += GROUP) {
        size_t count = min_size(GROUP, n - start);
        vu64 sum[WIDE], residue[WIDE], all = {0};
        vf64 quotient[WIDE];
        EACH (v, WIDE)
            sum[v] = (vu64){0}, quotient[v] = (vf64){0};
        for (size_t row = 0; row < k; row++) {
            uint64_t weight = rows[row].weight;
            uint64_t is_signed = rows[row].type & FG_SIGNED ? UINT64_MAX : 0;
            vf64 share = SPLAT(vf64, (double)weight / (double)lcm);
            load_64(residue, (input){rows[row].residues, rows[row].type}, start, count);
            EACH (v, WIDE) {
                all |= residue[v] ^ (sign_mask(residue[v]) & is_signed);
                sum[v] += residue[v] * weight;
                quotient[v] = add_product_64(signed_to_double(residue[v]), share, quotient[v]);
            }
        }
        if (any(all >> CRT_RESIDUE_BITS))
            return start;
        EACH (v, WIDE) {
            sum[v] -= to_integer_64(quotient[v], SPLAT(vf64, 1.0)) * lcm;
            sum[v] += sign_mask(sum[v]) & lcm;
        }
        store_64(sum, (output){out, 8}, start, count);
    }
    return n;
}
