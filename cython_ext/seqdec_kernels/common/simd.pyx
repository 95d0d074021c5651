"""Chooses the instruction set for every NAME_loops.c: the widest that this processor has."""

cdef extern from "common/routines.h" nogil:
    const Routines* shared_routines(int lanes)
    int widest_lanes()

cdef const Routines* chosen


cdef const Routines* routines() noexcept nogil:
    return chosen


def available():
    """The names of the instruction sets that run here, widest first."""
    return [shared_routines(lanes).name.decode() for lanes in (16, 8, 4) if lanes <= widest_lanes()]


def use(name):
    """Switch to one of `available()`. Results do not depend on the choice."""
    global chosen
    if name not in available():
        raise ValueError(f"this processor cannot run {name}")
    chosen = shared_routines(widest_lanes() >> available().index(name))


use(available()[0])
