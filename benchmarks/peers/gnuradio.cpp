// GNU Radio's successive-cancellation list decoder, on a batch of frames.
#include <cstdint>
#include <gnuradio/fec/polar_decoder_sc_list.h>

extern "C" void decode(int list_size, int length, int frozen_bits, const int *frozen, int frames, float *values,
                       uint8_t *free_bits) {
    const int dimension = length - frozen_bits;
    auto decoder = gr::fec::code::polar_decoder_sc_list::make(
        list_size, length, dimension, std::vector<int>(frozen, frozen + frozen_bits),
        std::vector<uint8_t>(frozen_bits, 0));
    for (long frame = 0; frame < frames; frame++)
        decoder->generic_work(values + frame * length, free_bits + frame * dimension);
}
