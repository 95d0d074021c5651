# All the paths of a trellis that cost less than a bound and pass some linear checks, in flat memory.
#
# Paths grow level by level. One is kept while its cost, with that of its best continuation, is below the
# bound, and while it passes the checks that end where it stands. A level holds at most `width` paths. Those
# that do not fit wait until the others have reached the end or died, so the levels form a stack.
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from seqdec_kernels.list_viterbi.continuations cimport (
    Continuations, Stack, Step, RecursionRoutines, is_usual, least_metric, metric_by, node_after,
    step_at,
)


cdef struct Path:
    uint64_t syndrome
    uint32_t node, excess


cdef struct Level:
    int64_t first, next, end    # Its paths in the stack. Those from `next` on wait.


cdef struct Paths:
    Stack stack
    Level* levels
    int width, level
    const uint64_t* due         # For each level, the bits of the syndrome that must be zero by then.
    const RecursionRoutines* routines
    int64_t effort


cdef inline void put(Stack* stack, int64_t index, Path path, uint32_t link) noexcept nogil:
    stack.low[index], stack.high[index] = <uint32_t>path.syndrome, path.syndrome >> 32
    stack.nodes[index], stack.excesses[index], stack.links[index] = path.node, path.excess, link


cdef inline Path child_of(const Step* step, Path path, int choice, int32_t gap) noexcept nogil:
    path.syndrome ^= step.syndromes[choice]
    path.node, path.excess = <uint32_t>node_after(step, path.node, choice), path.excess + gap
    return path


cdef inline int64_t branch_out_plainly(
    const Continuations* trellis, Stack* stack, int64_t at, uint64_t due, int64_t first, int64_t count,
    uint32_t place, int64_t end,
) noexcept nogil:
    """Put the children of `count` paths at `end`, and return the new end."""
    cdef Step step = step_at(trellis, at, False)
    cdef Path path, child
    cdef int64_t i
    cdef int32_t least
    cdef int choice
    for i in range(first, first + count):
        path = Path(<uint64_t>stack.high[i] << 32 | stack.low[i], stack.nodes[i], stack.excesses[i])
        least = least_metric(&step, path.node)
        for choice in range(step.choices):
            child = child_of(&step, path, choice, metric_by(&step, path.node, choice) - least)
            if child.syndrome & due:
                continue
            if <int32_t>child.excess < stack.bound:
                put(stack, end, child, (place + i - first) << 8 | choice)
                end += 1
            else:
                stack.dropped[0] = min(<int32_t>child.excess, stack.dropped[0])
    return end


cdef inline int64_t next_path(const Continuations* trellis, Paths* paths, int64_t pause) noexcept nogil:
    """Where the next path lies that has all its inputs.

    -1 once the effort reaches `pause`, and after the last path, which leaves the level at -1.
    """
    cdef Level* level
    cdef int64_t count, end, at = paths.level, found = -1, most = paths.width // trellis.choices
    cdef uint32_t place
    while at >= 0 and paths.effort < pause and found < 0:
        level = paths.levels + at
        count, place = min(level.end - level.next, most), level.next - level.first
        if not count:
            at -= 1
        elif at == trellis.message_steps:
            found = level.next if <int32_t>paths.stack.excesses[level.next] < paths.stack.bound else -1
            level.next += 1
        else:
            if is_usual(trellis):
                end = paths.routines.branch_out(
                    trellis, &paths.stack, at, paths.due[at + 1], level.next, count, place, level.end
                )
            else:
                end = branch_out_plainly(
                    trellis, &paths.stack, at, paths.due[at + 1], level.next, count, place, level.end
                )
            level[1] = Level(first=level.end, next=level.end, end=end)
            level.next += count
            paths.effort += count * trellis.choices
            at += 1
    paths.level = at
    return found


cdef inline void write_choice(uint8_t* message, int inputs, int64_t step, int choice) noexcept nogil:
    cdef int i
    for i in range(inputs):
        message[step * inputs + i] = choice >> i & 1


cdef inline int64_t trace_back(const Paths* paths, int64_t index, int inputs, uint8_t* bits) noexcept nogil:
    """Write the inputs of the path that `next_path` gave, and return where its root lies."""
    cdef int64_t step
    for step in range(paths.level - 1, -1, -1):
        write_choice(bits, inputs, step, paths.stack.links[index] & 255)
        index = paths.levels[step].first + (paths.stack.links[index] >> 8)
    return index


cdef inline int32_t follow_best(
    const Continuations* trellis, Path* path, int inputs, uint8_t* message, int32_t* gaps, bint usual
) noexcept nogil:
    """Take a path from its origin to the end. Write its inputs, and what the best detour costs at each step.

    Returns the largest metric on the way.
    """
    cdef Continuations copy = trellis[0]  # The bytes that are written cannot change this.
    cdef Step step
    cdef Path at = path[0]
    cdef int32_t metric, least, second, peak = 0
    cdef int level, choice, best
    for level in range(copy.message_steps):
        step = step_at(&copy, level, usual)
        least, second, best = metric_by(&step, at.node, 0), INT32_MAX, 0
        for choice in range(1, step.choices):
            metric = metric_by(&step, at.node, choice)
            best += (choice - best) * (metric < least)
            least, second = min(metric, least), min(max(metric, least), second)
        at, gaps[level], peak = child_of(&step, at, best, 0), second - least, max(least, peak)
        write_choice(message, inputs, level, best)
    path[0] = at
    return peak
