# For every node of a trellis, the cost of its best continuation to the end, from one backward sweep.
#
# Metrics are integers, rounded down and cut to METRIC_CAP, so they are always lower bounds. So that a long
# frame loses no precision, every SPAN-th row drops its least metric.
#
# The sweep can heed the first few checks. A node is then a state in a plane: the syndrome of those checks so far.
#
# A state here has the registers side by side, each with its newest bit lowest. A choice has a bit for each input.
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from seqdec_kernels.structures.budget cimport Budget, spend


cdef extern from "vector/list_viterbi_loops.h" nogil:
    enum:
        METRIC_CAP
        SWEEP_OUTPUTS
        MAX_CHOICES

    ctypedef struct Continuations:
        int outputs, choices, message_steps, steps
        int64_t states, planes
        uint32_t kept                           # The bits of a shifted state that stay in their registers.
        uint32_t choice_states[MAX_CHOICES]     # What a choice adds to the next state,
        uint64_t choice_labels[MAX_CHOICES]     # and to the label
        uint64_t* labels                        # that the state gives.
        uint64_t* syndromes                     # What each choice at each step adds to the syndrome.
        int32_t* penalties                      # As in a TrellisSearch, but in the metrics' units.
        int32_t* label_costs                    # Their sums for each step and label, if there are few outputs.
        int32_t* metrics                        # For each level, a row of planes of states.
        int32_t* drops                          # What each row has dropped,
        int64_t dropped                         # and all of them.
        bint vectorised
        const SweepRoutines* routines

    ctypedef struct SweepRoutines:
        void sweep(const Continuations*, int, int) nogil
        void quantise(const double*, int64_t, double, int32_t*) nogil
        double sum_finite(const double*, int64_t) nogil
        int32_t least(const int32_t*, int64_t) nogil

    const SweepRoutines* sweep_routines(int lanes)


cdef enum:
    SPAN = 128
    ANY_STATE = -1
    TABLED_OUTPUTS = 4


cdef struct Step:
    const Continuations* trellis
    bint usual
    int choices
    const uint64_t* labels
    const int32_t* costs
    const uint64_t* syndromes
    const int32_t* after
    uint64_t one_label, last_state, last_plane


cdef struct Branch:
    uint32_t state          # Where it leads.
    uint64_t syndrome
    int32_t cost, metric    # Without and with the best continuation from there.


cdef inline int32_t* row_at(const Continuations* trellis, int64_t level) noexcept nogil:
    return trellis.metrics + level * trellis.planes * trellis.states


cdef inline int64_t sweep_effort(const Continuations* trellis) noexcept nogil:
    return trellis.steps * trellis.planes * trellis.states * trellis.choices


cdef inline bint is_usual(const Continuations* trellis) noexcept nogil:
    return trellis.choices == 2 and trellis.states > 1 and trellis.outputs <= TABLED_OUTPUTS


cdef inline Step step_at(const Continuations* trellis, int64_t step, bint usual) noexcept nogil:
    """Given as a constant, `usual` removes the inner loops and most look-ups."""
    cdef Step view
    view.trellis, view.usual, view.choices = trellis, usual, 2 if usual else trellis.choices
    view.labels, view.one_label = trellis.labels, trellis.choice_labels[1]
    view.syndromes, view.after = trellis.syndromes + step * view.choices, row_at(trellis, step + 1)
    view.last_state, view.last_plane = trellis.states - 1, trellis.planes - 1
    if usual or trellis.outputs <= TABLED_OUTPUTS:
        view.costs = trellis.label_costs + (step << trellis.outputs)
    else:
        view.costs = trellis.penalties + 2 * step * trellis.outputs
    return view


cdef inline Branch branch(const Step* step, uint32_t state, uint64_t syndrome, int choice) noexcept nogil:
    cdef const Continuations* trellis = step.trellis
    cdef uint64_t label = step.labels[state]
    cdef int64_t output, cost = 0
    if step.usual:
        label, state = label ^ step.one_label * choice, (2 * state & step.last_state) + choice
        syndrome ^= step.syndromes[1] * choice
    else:
        label, state = label ^ trellis.choice_labels[choice], 2 * state & trellis.kept
        state, syndrome = state | trellis.choice_states[choice], syndrome ^ step.syndromes[choice]
    if step.usual or trellis.outputs <= TABLED_OUTPUTS:
        cost = step.costs[label]
    else:
        for output in range(trellis.outputs):
            cost = min(cost + step.costs[2 * output + (label >> output & 1)], <int64_t>METRIC_CAP)
    cdef int32_t rest = step.after[(syndrome & step.last_plane) * (step.last_state + 1) + state]
    return Branch(state=state, syndrome=syndrome, cost=<int32_t>cost, metric=<int32_t>cost + rest)


cdef inline void tabulate(Continuations* trellis, int outputs) noexcept nogil:
    cdef int64_t step
    cdef int label, output
    cdef uint32_t cost
    cdef const int32_t* penalties = trellis.penalties
    cdef int32_t* costs = trellis.label_costs
    for step in range(trellis.steps):
        for label in range(1 << outputs):
            cost = 0
            for output in range(outputs):
                cost += penalties[2 * (step * outputs + output) + (label >> output & 1)]
            costs[(step << outputs) + label] = min(cost, <uint32_t>METRIC_CAP)


cdef inline void set_costs(Continuations* trellis, const double* llr, double scale) noexcept nogil:
    trellis.routines.quantise(llr, <int64_t>trellis.steps * trellis.outputs, scale, trellis.penalties)
    if trellis.outputs == 2:  # As a constant, so that the inner loops unroll.
        tabulate(trellis, 2)
    elif trellis.outputs == 3:
        tabulate(trellis, 3)
    elif trellis.outputs <= TABLED_OUTPUTS:
        tabulate(trellis, trellis.outputs)


cdef inline void sweep_plainly(const Continuations* trellis, int level, bint usual) noexcept nogil:
    cdef Step step = step_at(trellis, level, usual)
    cdef int32_t* row = row_at(trellis, level)
    cdef int64_t plane
    cdef uint32_t state
    cdef int choice
    cdef int32_t least
    for plane in range(trellis.planes):
        for state in range(<uint32_t>step.last_state + 1):
            least = METRIC_CAP
            for choice in range(step.choices if level < trellis.message_steps else 1):
                least = min(branch(&step, state, plane, choice).metric, least)
            row[state] = least
        row += trellis.states


cdef inline int sweep(Continuations* trellis, int64_t end_state, Budget* budget) except -1 nogil:
    """Find the best continuations to this state, or to ANY_STATE, in plane zero."""
    cdef int64_t node, nodes = trellis.planes * trellis.states, branches = nodes * trellis.choices
    cdef int level, first, end = trellis.steps
    cdef int32_t drop
    cdef int32_t* row = row_at(trellis, end)
    for node in range(nodes):
        row[node] = METRIC_CAP
    for node in range(trellis.states if end_state == ANY_STATE else 0):
        row[node] = 0
    row[max(end_state, 0)] = trellis.dropped = 0
    while end:
        first = end - 1 if branches > 1 << 16 else (end - 1) // SPAN * SPAN
        if trellis.vectorised:
            trellis.routines.sweep(trellis, first, end)
        else:
            for level in range(end - 1, first - 1, -1):
                if is_usual(trellis):
                    sweep_plainly(trellis, level, True)
                else:
                    sweep_plainly(trellis, level, False)
        if first and first % SPAN == 0:
            row = row_at(trellis, first)
            drop = trellis.drops[first] = trellis.routines.least(row, nodes)
            trellis.dropped += drop
            for node in range(nodes):
                row[node] -= drop
        spend(budget, (end - first) * branches)
        end = first
    return 0
