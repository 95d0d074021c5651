# All the paths of a trellis that cost less than a bound and pass some linear checks, in flat memory.
#
# Paths grow level by level. One is kept while its cost, with that of its best continuation, is below the bound,
# and while it passes the checks that end where it stands. A level holds at most `width` paths. Those that do
# not fit wait until the others have reached the end or died, so the levels form a stack.
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from seqdec_kernels.trellis.continuations cimport Branch, Continuations, Step, branch, is_usual, step_at


cdef struct Path:
    uint64_t syndrome
    int32_t cost        # Such that cost + metric is the path's excess over a common base.
    uint32_t state
    uint64_t link       # The parent's place in the stack, times 256, plus the choice.


cdef struct Level:
    int64_t next, end   # The paths that wait.


cdef struct Paths:
    Path* stack
    Level* levels
    int width, level
    const uint64_t* due         # For each level, the bits of the syndrome that must be zero by then.
    int32_t bound
    uint32_t margin             # The least by which a dropped path reached the bound of its time.
    int64_t effort


cdef inline void branch_out(const Continuations* trellis, Paths* paths, int64_t at, bint usual) noexcept nogil:
    """Extend as many of the paths that wait at this level as fit in the next."""
    cdef Step step = step_at(trellis, at, usual)
    cdef Level* level = paths.levels + at
    cdef uint64_t due = paths.due[at + 1]
    cdef int32_t excess, zero, one, drop = trellis.drops[at], bound = paths.bound
    cdef uint32_t margin = paths.margin
    cdef int64_t index = level.next, end = level.end
    cdef Path* stack = paths.stack
    cdef Path* child = stack + end
    cdef Path* full = child + paths.width - step.choices
    cdef Path path
    cdef Branch way
    cdef int choice, first, last
    while index < end and child <= full:
        path = stack[index]
        path.cost -= drop
        first, last = 0, step.choices - 1
        # Mostly one branch lives. Arithmetic picks it, since a jump on it could not be predicted.
        if usual and due:
            first = last = path.syndrome & due != 0
        elif usual:
            zero = branch(&step, path.state, path.syndrome, 0).metric
            one = branch(&step, path.state, path.syndrome, 1).metric
            excess = path.cost + max(zero, one) - bound
            if excess >= 0:
                first = last = one < zero
                margin = min(<uint32_t>excess, margin)
        for choice in range(first, last + 1):
            way = branch(&step, path.state, path.syndrome, choice)
            if way.syndrome & due:
                continue
            excess = path.cost + way.metric - bound
            if excess < 0:
                child.syndrome, child.cost, child.state = way.syndrome, path.cost + way.cost, way.state
                child.link = index << 8 | choice
                child += 1
            else:
                margin = min(<uint32_t>excess, margin)
        index += 1
    paths.effort += (index - level.next) * step.choices
    paths.margin, level.next = margin, index
    level[1] = Level(next=end, end=child - stack)


cdef inline const Path* next_path(const Continuations* trellis, Paths* paths, int64_t pause) noexcept nogil:
    """A path that has all its inputs. NULL once the effort reaches `pause`, or at level -1 when none is left."""
    cdef Level* level
    cdef int64_t step = paths.level
    cdef const Path* found = NULL
    while step >= 0 and paths.effort < pause:
        level = paths.levels + step
        if level.next == level.end:
            step -= 1
        elif step == trellis.message_steps:
            found = paths.stack + level.next
            level.next += 1
            break
        else:
            if is_usual(trellis):
                branch_out(trellis, paths, step, True)
            else:
                branch_out(trellis, paths, step, False)
            step += 1
    paths.level = step
    return found
