/* The routines of routines.h. */
#include "lanes.h"

#include "bits.h"
#include "elimination.h"

const Routines VERSION(shared_routines) = {NAME, LANES, rank, eliminate, unpack, discrepancy, bit_costs};
