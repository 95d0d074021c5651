# For every node of a trellis, the cost of its best continuation to the end, from one backward Viterbi pass.
#
# Metrics are integers, rounded down and cut to METRIC_CAP, so they are always lower bounds. So that a long
# frame loses no precision, every SPAN-th row drops its least metric.
#
# A state here has the registers side by side, each with its newest bit lowest. A choice has a bit for each
# input. The pass can heed the first few checks. A node is then a state in a plane: their syndrome so far.
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.budget cimport Budget, spend
from seqdec_kernels.common.registers cimport Shape, label_of
from seqdec_kernels.common.trellis_search cimport TrellisSearch


cdef extern from "list_viterbi/list_viterbi_loops.h" nogil:
    enum:
        METRIC_CAP
        RECURSION_OUTPUTS
        TABLED_OUTPUTS
        MAX_WIDTH
        PADDING

    ctypedef struct Continuations:
        int outputs, choices, message_steps, steps
        int64_t states, planes
        uint32_t kept                           # The bits of a shifted state that stay in their registers.
        uint32_t* choice_states                 # What a choice adds to the next state,
        uint64_t* choice_labels                 # and to the label
        uint64_t* labels                        # that the state gives.
        uint64_t* syndromes                     # What each choice at each step adds to the syndrome.
        int32_t* penalties                      # As in a TrellisSearch, but in the metrics' units.
        int32_t* label_costs                    # Their sums for each step and label, with few outputs.
        int32_t* metrics                        # For each level, a row of planes of states.
        int64_t dropped                         # What all rows have dropped.
        bint vectorised
        const RecursionRoutines* routines

    ctypedef struct Stack:
        uint32_t* low           # The halves of each path's syndrome.
        uint32_t* high
        uint32_t* nodes
        uint32_t* excesses      # How much more it costs than the best path, with its best continuation.
        uint32_t* links         # Its parent's place in the level before, times 256, plus its choice.
        int32_t bound           # On the excess.
        int32_t dropped[PADDING]    # The least of these is the least excess that was dropped.

    ctypedef struct RecursionRoutines:
        int64_t branch_out(
            const Continuations*, Stack*, int64_t, uint64_t, int64_t, int64_t, uint32_t, int64_t
        ) nogil
        void recursion(const Continuations*, int, int) nogil
        void set_costs(const Continuations*, const double*, double) nogil
        double sum_finite(const double*, int64_t) nogil
        int32_t least(const int32_t*, int64_t) nogil

    const RecursionRoutines* recursion_routines(int lanes)


cdef enum:
    SPAN = 128
    ANY_STATE = -1


cdef struct Step:
    const Continuations* trellis
    bint usual
    int choices
    const uint64_t* labels
    const int32_t* costs
    const uint64_t* syndromes
    const int32_t* after
    uint64_t last_state, one_label, one_turn


cdef inline uint64_t* fill_sums(uint64_t* sums, int64_t count, const uint64_t* terms) noexcept nogil:
    """sums[i] adds up, modulo 2, the terms that the bits of i pick."""
    cdef int64_t i
    sums[0] = 0
    for i in range(1, count):
        sums[i] = sums[i & i - 1] ^ terms[lowest_bit(i)]
    return sums


cdef inline int lay_out(Continuations* trellis, TrellisSearch owner, const uint64_t* columns) except -1:
    """Make all tables but the metrics. `columns` has the checks of each input bit."""
    cdef const Shape* shape = &owner.shape
    cdef int64_t step, steps = shape.steps, states = 1LL << shape.total_memory
    cdef uint64_t state_labels[32]
    cdef uint64_t input_labels[8]
    cdef int i, delay, memory, choice, choices = 1 << shape.inputs, bit = 0
    trellis.outputs, trellis.choices, trellis.states = shape.outputs, choices, states
    trellis.message_steps, trellis.steps = shape.message_steps, shape.steps
    trellis.choice_states = <uint32_t*>owner.allocate(choices * sizeof(uint32_t))
    trellis.choice_labels = <uint64_t*>owner.allocate(choices * sizeof(uint64_t))
    for i in range(shape.inputs):
        memory = shape.top[i] - i - bit
        input_labels[i] = label_of(shape, 1ULL << shape.top[i])
        for delay in range(memory):
            state_labels[bit + delay] = label_of(shape, 1ULL << shape.top[i] - 1 - delay)
        if memory:
            trellis.kept |= (1U << memory) - 2 << bit
            for choice in range(choices):
                trellis.choice_states[choice] |= (choice >> i & 1) << bit
        bit += memory
    trellis.labels = fill_sums(<uint64_t*>owner.allocate(states * sizeof(uint64_t)), states, state_labels)
    fill_sums(trellis.choice_labels, choices, input_labels)
    trellis.syndromes = <uint64_t*>owner.allocate(steps * choices * sizeof(uint64_t))
    for step in range(shape.message_steps):
        fill_sums(trellis.syndromes + step * choices, choices, columns + step * shape.inputs)

    trellis.penalties = <int32_t*>owner.allocate(2 * owner.length * sizeof(int32_t))
    trellis.label_costs = <int32_t*>owner.allocate((steps << TABLED_OUTPUTS) * sizeof(int32_t))
    trellis.vectorised = choices == 2 and states >= 8 and shape.outputs <= RECURSION_OUTPUTS
    trellis.routines = recursion_routines(min(owner.vector.lanes, states // 2))
    return 0


cdef inline int32_t* row_at(const Continuations* trellis, int64_t level) noexcept nogil:
    return trellis.metrics + level * trellis.planes * trellis.states


cdef inline uint64_t plane_of(const Continuations* trellis, uint64_t syndrome) noexcept nogil:
    """The first node of its plane."""
    return (syndrome & trellis.planes - 1) * trellis.states


cdef inline int64_t recursion_effort(const Continuations* trellis) noexcept nogil:
    return trellis.steps * trellis.planes * trellis.states * trellis.choices


cdef inline bint is_usual(const Continuations* trellis) noexcept nogil:
    return trellis.choices == 2 and trellis.states > 1 and trellis.outputs <= TABLED_OUTPUTS


cdef inline Step step_at(const Continuations* trellis, int64_t step, bint usual) noexcept nogil:
    """Given as a constant, `usual` removes the inner loops and most look-ups."""
    cdef Step view
    view.trellis, view.usual, view.choices = trellis, usual, 2 if usual else trellis.choices
    view.labels, view.one_label = trellis.labels, trellis.choice_labels[1]
    view.syndromes, view.after = trellis.syndromes + step * view.choices, row_at(trellis, step + 1)
    view.last_state, view.one_turn = trellis.states - 1, plane_of(trellis, view.syndromes[1]) + 1
    if usual or trellis.outputs <= TABLED_OUTPUTS:
        view.costs = trellis.label_costs + (step << trellis.outputs)
    else:
        view.costs = trellis.penalties + 2 * step * trellis.outputs
    return view


cdef inline uint64_t node_after(const Step* step, uint64_t node, int choice) noexcept nogil:
    cdef const Continuations* trellis = step.trellis
    if step.usual:
        return (node & ~step.last_state | 2 * node & step.last_state) ^ step.one_turn & -<uint64_t>choice
    node = node & ~step.last_state | 2 * node & trellis.kept | trellis.choice_states[choice]
    return node ^ plane_of(trellis, step.syndromes[choice])


cdef inline int32_t metric_by(const Step* step, uint64_t node, int choice) noexcept nogil:
    """What a branch costs, with the best continuation from there."""
    cdef const Continuations* trellis = step.trellis
    cdef uint64_t label = step.labels[node & step.last_state]
    cdef int64_t output, cost = 0
    label ^= step.one_label * choice if step.usual else trellis.choice_labels[choice]
    if step.usual or trellis.outputs <= TABLED_OUTPUTS:
        cost = step.costs[label]
    else:
        for output in range(trellis.outputs):
            cost = min(cost + step.costs[2 * output + (label >> output & 1)], <int64_t>METRIC_CAP)
    return <int32_t>cost + step.after[node_after(step, node, choice)]


cdef inline int32_t least_metric(const Step* step, uint64_t node) noexcept nogil:
    cdef int32_t least = INT32_MAX
    cdef int choice
    for choice in range(step.choices):
        least = min(metric_by(step, node, choice), least)
    return least


cdef inline void recursion_plainly(const Continuations* trellis, int level, bint usual) noexcept nogil:
    cdef Step step = step_at(trellis, level, usual)
    cdef int32_t* row = row_at(trellis, level)
    cdef int64_t node
    for node in range(trellis.planes * trellis.states):
        if level < trellis.message_steps:
            row[node] = min(least_metric(&step, node), METRIC_CAP)
        else:
            row[node] = min(metric_by(&step, node, 0), METRIC_CAP)


cdef inline int recursion(Continuations* trellis, int64_t end_state, Budget* budget) except -1 nogil:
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
            trellis.routines.recursion(trellis, first, end)
        else:
            for level in range(end - 1, first - 1, -1):
                if is_usual(trellis):
                    recursion_plainly(trellis, level, True)
                else:
                    recursion_plainly(trellis, level, False)
        if first and first % SPAN == 0:
            row = row_at(trellis, first)
            drop = trellis.routines.least(row, nodes)
            trellis.dropped += drop
            for node in range(nodes):
                row[node] -= drop
        spend(budget, (end - first) * branches)
        end = first
    return 0
