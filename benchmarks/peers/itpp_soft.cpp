// IT++'s two log-MAP decoders, on a batch of zero-terminated rate-1/2 frames. Both write the message's LLRs.
#include <itpp/comm/rec_syst_conv_code.h>
#include <itpp/comm/siso.h>

static itpp::ivec pair(int first, int second) {
    itpp::ivec generators(2);
    generators(0) = first;
    generators(1) = second;
    return generators;
}

// Its LLRs have the opposite sign.
extern "C" void feedforward(int first, int second, int memory, int message_bits, int frames, const double *llr,
                            double *out) {
    const int steps = message_bits + memory;
    itpp::SISO decoder;
    decoder.set_generators(pair(first, second), memory + 1);
    decoder.set_map_metric("logMAP");
    itpp::vec coded, data, priors = itpp::zeros(steps);
    for (long frame = 0; frame < frames; frame++) {
        decoder.nsc(coded, data, -itpp::vec(llr + frame * 2 * steps, 2 * steps), priors, true);
        for (int bit = 0; bit < message_bits; bit++)
            out[frame * message_bits + bit] = -data(bit);
    }
}

// The first generator is the feedback. It gives the extrinsic part.
extern "C" void recursive(int first, int second, int memory, int message_bits, int frames, const double *llr,
                          double *out) {
    const int steps = message_bits + memory;
    itpp::Rec_Syst_Conv_Code decoder;
    decoder.set_generator_polynomials(pair(first, second), memory + 1);
    decoder.set_scaling_factor(1);
    itpp::vec systematic(steps), parity(steps), extrinsic, priors = itpp::zeros(steps);
    for (long frame = 0; frame < frames; frame++) {
        for (int step = 0; step < steps; step++) {
            systematic(step) = llr[2 * (frame * steps + step)];
            parity(step) = llr[2 * (frame * steps + step) + 1];
        }
        decoder.log_decode_n2(systematic, parity, priors, extrinsic, true, "LOGMAP");
        for (int bit = 0; bit < message_bits; bit++)
            out[frame * message_bits + bit] = systematic(bit) + extrinsic(bit);
    }
}
