// IT++'s codec for the LTE turbo code, with its own interleavers. It has the same order of bits as seqdec.
#include <itpp/comm/turbo.h>

static void set_up(itpp::Turbo_Codec &codec, int message_bits, int iterations, double scale) {
    const itpp::ivec polynomials = "11 13"; // 13 and 15 in octal.
    codec.set_parameters(polynomials, polynomials, 4, itpp::lte_turbo_interleaver_sequence(message_bits),
                         iterations, "LOGMAX", scale);
    codec.set_scaling_factor(1);
}

extern "C" void encode(int message_bits, const unsigned char *message, unsigned char *codeword) {
    itpp::Turbo_Codec codec;
    set_up(codec, message_bits, 1, 1);
    itpp::bvec in(message_bits), out;
    for (int bit = 0; bit < message_bits; bit++)
        in(bit) = message[bit];
    codec.encode(in, out);
    for (int bit = 0; bit < out.size(); bit++)
        codeword[bit] = out(bit).value();
}

extern "C" void decode(int message_bits, int iterations, double scale, int frames, const double *llr,
                       unsigned char *messages) {
    itpp::Turbo_Codec codec;
    set_up(codec, message_bits, iterations, scale);
    const int length = 3 * message_bits + 12;
    itpp::bvec out;
    for (long frame = 0; frame < frames; frame++) {
        codec.decode(itpp::vec(llr + frame * length, length), out);
        for (int bit = 0; bit < message_bits; bit++)
            messages[frame * message_bits + bit] = out(bit).value();
    }
}
