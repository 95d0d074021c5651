/* The routines of routines.h. */
#include "lanes.h"

#include "bits.h"
#include "block.h"
#include "noise.h"
#include "viterbi.h"
#include "viterbi_frames.h"
#include "viterbi_integers.h"
#include "viterbi_states.h"

const Routines VERSION(shared_routines) = {
    NAME, LANES, viterbi_frames, viterbi_states, viterbi_integers, rank, eliminate, relax, unpack,
    discrepancy, bit_costs, add_noise,
};
