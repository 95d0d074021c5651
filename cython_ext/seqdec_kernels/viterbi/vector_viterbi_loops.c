/* The two float32 passes of vector_viterbi.pyx. */
#include "vector_viterbi_loops.h"

#include "common/lanes.h"

#include "common/frames_in_lanes.h"
#include "float32_recursion.h"
#include "vector_frames.h"
#include "vector_states.h"

const VectorRoutines VERSION(vector_routines) = {viterbi_frames, viterbi_states};
