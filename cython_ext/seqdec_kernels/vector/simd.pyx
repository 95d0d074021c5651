"""Chooses the instruction set for the routines in vector/: the widest that this processor has."""

cdef extern from "vector/routines.h" nogil:
    const Routines* avx512_routines()
    const Routines* avx2_routines()
    const Routines* portable_routines()

cdef const Routines* candidates[3]
candidates[:] = [avx512_routines(), avx2_routines(), portable_routines()]
cdef const Routines* chosen


cdef const Routines* routines() noexcept nogil:
    return chosen


def available():
    """The names of the instruction sets that run here, widest first."""
    return [candidates[i].name.decode() for i in range(3) if candidates[i] != NULL]


def use(name):
    """Switch to one of `available()`. Results do not depend on the choice."""
    global chosen
    for i in range(3):
        if candidates[i] != NULL and candidates[i].name.decode() == name:
            chosen = candidates[i]
            return
    raise ValueError(f"this processor cannot run {name}")


use(available()[0])
