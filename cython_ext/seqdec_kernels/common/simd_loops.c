/* The routines of routines.h. */
#include "lanes.h"

#include "bits.h"
#include "block.h"
#include "noise/noise.h"
#include "side_by_side.h"
#include "viterbi/viterbi.h"
#include "viterbi/viterbi_frames.h"
#include "viterbi/viterbi_states.h"

const Routines VERSION(shared_routines) = {
    NAME, LANES, viterbi_frames, viterbi_states, rank, eliminate, relax, unpack,
    discrepancy, bit_costs, add_noise,
};
