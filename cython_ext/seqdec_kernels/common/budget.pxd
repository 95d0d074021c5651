# Counts a frame's effort, and lets Ctrl-C through now and then.
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef struct Budget:
    int64_t effort, max_effort, max_bytes
    int64_t next_poll


cdef inline int poll_signals() except -1 nogil:
    with gil:
        return PyErr_CheckSignals()


cdef inline int spend(Budget* budget, int64_t effort) except -1 nogil:
    budget.effort += effort
    if budget.effort >= budget.next_poll:
        budget.next_poll = budget.effort + (1 << 18)
        poll_signals()
    return 0


cdef inline bint affords(const Budget* budget, int64_t effort, int64_t held_bytes) noexcept nogil:
    return budget.effort + effort <= budget.max_effort and held_bytes <= budget.max_bytes
