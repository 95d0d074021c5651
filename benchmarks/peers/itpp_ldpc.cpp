// IT++'s LDPC decoder: flooding sum-product, with quantised LLRs.
#include <cstdint>
#include <itpp/comm/ldpc.h>

extern "C" void *make(int rows, int length, int edges, const int32_t *edge_rows, const int32_t *edge_columns,
                      int iterations) {
    itpp::LDPC_Parity checks(rows, length);
    for (int edge = 0; edge < edges; edge++)
        checks.set(edge_rows[edge], edge_columns[edge], 1);
    itpp::LDPC_Code *code = new itpp::LDPC_Code(&checks, nullptr, false);
    code->set_exit_conditions(iterations, true, true);
    return code;
}

extern "C" void decode(void *made, int frames, const double *llr, uint8_t *codewords) {
    itpp::LDPC_Code *code = static_cast<itpp::LDPC_Code *>(made);
    const int length = code->get_nvar();
    const itpp::LLR_calc_unit unit = code->get_llrcalc();
    itpp::QLLRvec posteriors;
    for (long frame = 0; frame < frames; frame++) {
        code->bp_decode(unit.to_qllr(itpp::vec(llr + frame * length, length)), posteriors);
        for (int bit = 0; bit < length; bit++)
            codewords[frame * length + bit] = posteriors(bit) < 0;
    }
}
