"""How many nodes of a trellis cost less than its best codeword, estimated without visiting them.

States and labels are taken relative to the sent path. A path is young for a few steps after it leaves the
sent state, and its cost is then exact. For the old paths there is only p(t), the probability that one of
them reaches a typical state at a cost of at most t. At each step:

1. The young paths grow by their own labels.
2. A rival is drawn from p for each branch that joins the sent state, and replaces a dearer path there.
3. Each branch shifts p by its label's cost, and a state takes the best of the branches that merge in it.
4. The oldest of the young paths join p, each as one state.
5. The level's nodes are added up by cost. At the end, those below the sent state's cost are the answer.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from seqdec_kernels.counting.grid cimport add_shifted, cost_at, mark


@cython.final
cdef class StateCosts:
    """A label is a row of `labels`, with a 1 for each output that differs from the sent one.

    young: the label of each history of inputs, the newest lowest.
    branches: for each step, labels of typical branches, in groups that merge. Label 0 joins the sent state.
    sizes: for each step, how many branches it has in that list, and how many make a group.
    states: how many there are after each step.
    """

    cdef const double[:, ::1] labels
    cdef const int64_t[::1] young
    cdef const int64_t[:, ::1] branches, sizes
    cdef const double[::1] states
    cdef int inputs, message_steps, cells
    cdef double[::1] label_costs, costs
    cdef double[:, ::1] grids

    def __init__(self, labels, young, branches, sizes, states, int inputs, int message_steps):
        if not (
            0 <= min(young.min(), branches.min()) <= max(young.max(), branches.max()) < len(labels)
            and len(branches) == len(sizes) == len(states)
            and 1 <= sizes.min() <= sizes.max() <= branches.shape[1]
            and not (sizes[:, 0] % sizes[:, 1]).any()
            and 0 < inputs <= 16
            and len(young) >= 1 << inputs
            and len(young) % (1 << inputs) == 0
        ):
            raise ValueError("the tables do not describe a trellis")
        self.labels, self.young, self.branches, self.sizes = labels, young, branches, sizes
        self.states, self.inputs, self.message_steps = states, inputs, message_steps
        self.label_costs, self.costs = np.zeros(len(labels)), np.zeros(len(young))

    def count(self, const double[:, :, ::1] llr, const double[:, ::1] chances, const int64_t[::1] cells):
        """The nodes below the last level of the message, for each frame.

        The LLRs have shape (frames, steps, outputs), and are positive where they agree with the sent word.
        A uniform chance for each frame and step draws the rivals; a chance of 1 draws none.
        """
        cdef Py_ssize_t frame, frames = llr.shape[0]
        if not (
            frames == chances.shape[0] == cells.shape[0]
            and llr.shape[1] == chances.shape[1] == self.states.shape[0]
            and llr.shape[2] == self.labels.shape[1]
            and np.min(cells, initial=2) >= 2
            and np.min(chances, initial=0) >= 0
            and np.isfinite(np.abs(llr).sum())
        ):
            raise ValueError("expected finite LLRs, chances and cells that fit the trellis")
        cdef double[::1] nodes = np.empty(frames)
        limits = np.maximum(np.negative(llr), 0).sum(axis=(1, 2))
        self.grids = np.zeros((6, np.max(cells, initial=2) + 1))
        for frame in range(frames):
            self.cells, nodes[frame] = cells[frame], self.message_steps
            if limits[frame] > 1e-200:
                nodes[frame] += self.wrong_nodes(llr[frame], chances[frame], limits[frame])
        return np.asarray(nodes)

    cdef double wrong_nodes(self, const double[:, ::1] llr, const double[::1] chances, double limit) noexcept:
        cdef int step, cell, path, cells = self.cells, kept = self.young.shape[0] >> self.inputs
        cdef double* p = &self.grids[0, 0]
        cdef double* nodes = &self.grids[1, 0]
        cdef double* costs = &self.costs[0]
        cdef double* young
        cdef double states, place
        cdef bint has_merged = False
        self.grids[:2, :] = 0
        self.costs[:] = INFINITY
        costs[0] = 0
        for step in range(llr.shape[0]):
            self.price_labels(&llr[step, 0], (cells - 0.5) / limit)
            states = self.states[step]
            # Step 1. In the tail, the inputs are zero.
            for path in reversed(range(self.young.shape[0])):
                costs[path] = costs[path >> self.inputs] + self.label_costs[self.young[path]]
                if step >= self.message_steps and path & ((1 << self.inputs) - 1):
                    costs[path] = INFINITY
            # Step 2.
            if self.sizes[step, 1] > 1:
                has_merged = True
                costs[0] = min(costs[0], self.rival(step, chances[step]))
            # Step 3.
            self.advance(step)
            # Step 4. Until paths have merged, no two share a state.
            young = self.count_young(kept, self.young.shape[0])
            for cell in range(cells):
                p[cell] = min(1.0, p[cell] + young[cell] / states * (1 - has_merged * p[cell]))
            # Step 5.
            if step + 1 < self.message_steps:
                young = self.count_young(1, kept)
                for cell in range(cells):
                    nodes[cell] += min(
                        states - 1, young[cell] + (states - has_merged * (1 + young[cell])) * p[cell]
                    )
        place = min(max(costs[0] - 0.5, 0.0), cells - 1.0)
        cell = <int>place
        return nodes[cell] + (place - cell) * (nodes[cell + 1] - nodes[cell])

    cdef void price_labels(self, const double* llr, double scale) noexcept:
        cdef int label, output
        cdef double cost
        for label in range(self.labels.shape[0]):
            cost = 0
            for output in range(self.labels.shape[1]):
                cost += max(0.0, llr[output] * (2 * self.labels[label, output] - 1))
            self.label_costs[label] = cost * scale

    cdef double* best_of(self, int step, int first, int stop) noexcept:
        """The probability by cost that one of these branches brings an old path."""
        cdef int branch, cell, cells = self.cells
        cdef double* best = &self.grids[2, 0]
        cdef double* other = &self.grids[3, 0]
        cdef const double* p = &self.grids[0, 0]
        memset(best, 0, cells * sizeof(double))
        add_shifted(best, p, cells, self.label_costs[self.branches[step, first]])
        for branch in range(first + 1, stop):
            memset(other, 0, cells * sizeof(double))
            add_shifted(other, p, cells, self.label_costs[self.branches[step, branch]])
            for cell in range(cells):
                best[cell] += other[cell] * (1 - best[cell])
        return best

    cdef double rival(self, int step, double chance) noexcept:
        cdef const double* best = self.best_of(step, 1, self.sizes[step, 1])
        return cost_at(best, self.cells, chance) if best[self.cells - 1] > chance else INFINITY

    cdef void advance(self, int step) noexcept:
        cdef int group, cell, size = self.sizes[step, 1], groups = self.sizes[step, 0] // size
        cdef double* total = &self.grids[4, 0]
        cdef double* p = &self.grids[0, 0]
        cdef const double* best
        cdef double share = 1.0 / groups
        memset(total, 0, self.cells * sizeof(double))
        for group in range(groups):
            best = self.best_of(step, group * size, (group + 1) * size)
            for cell in range(self.cells):
                total[cell] += best[cell]
        for cell in range(self.cells):
            p[cell] = total[cell] * share

    cdef double* count_young(self, int first, int stop) noexcept:
        cdef int path, cell
        cdef double* counts = &self.grids[5, 0]
        cdef double total = 0
        memset(counts, 0, (self.cells + 1) * sizeof(double))
        for path in range(first, stop):
            mark(counts, self.cells, self.costs[path], 1)
        for cell in range(self.cells):
            total += counts[cell]
            counts[cell] = total
        return counts
