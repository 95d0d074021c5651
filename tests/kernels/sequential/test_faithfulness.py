"""The kernels against literal transcriptions of the algorithms, effort included."""

import heapq
import math
from itertools import combinations, product

import numpy as np
import pytest
from support import convolutional, cost, noisy

import seqdec
from seqdec import gf2


def paper_gda(generator, llr):
    """Steps 1 to 4, with the evaluation function as printed."""
    size, length = generator.shape
    stack, effort = [(0.0, ())], 0
    while len(stack[0][1]) < length:
        value, path = heapq.heappop(stack)
        level = len(path)
        effort += 2 * (level < size)
        for bit in (0, 1) if level < size else [int(np.dot(path[:size], generator[:, level]) % 2)]:
            branch = (llr[level] - (-1) ** bit) ** 2 - (abs(llr[level]) - 1) ** 2
            heapq.heappush(stack, (value + branch, (*path, bit)))
    return stack[0][1], effort


def most_reliable_order(code, llr):
    order = np.argsort(-np.abs(llr))
    basis = order[gf2.row_reduce(code.generator[:, order])[1]]
    return np.concatenate([basis, order[~np.isin(order, basis)]])


def test_simplified_gda():
    code = seqdec.load_code("golay24")
    llr = noisy(code, 2, 60)[1]
    result = seqdec.load_decoder("simplified-gda", code).decode(llr)
    for frame, codeword, effort in zip(llr, result.codeword, result.effort, strict=True):
        assert paper_gda(code.generator, frame) == (tuple(codeword), effort)


def test_gda():
    code = seqdec.load_code("golay24")
    llr = noisy(code, 0, 60)[1]
    result = seqdec.load_decoder("gda", code).decode(llr)
    for frame, codeword, effort in zip(llr, result.codeword, result.effort, strict=True):
        order = most_reliable_order(code, frame)
        assert paper_gda(gf2.row_reduce(code.generator[:, order])[0], frame[order]) == (
            tuple(codeword[order]),
            effort,
        )


def successors(trellis, path, penalty):
    """A path is a tuple of input tuples. Yields each longer path, its state and its branch's penalty."""
    level = len(path)
    for inputs in product((0, 1) if level < trellis.message_steps else (0,), repeat=trellis.inputs):
        longer = (*path, inputs)
        history = np.array([*longer[::-1], *[(0,) * trellis.inputs] * trellis.memory])[: trellis.memory + 1].T
        label = np.einsum("ijd,id->j", trellis.taps, history) % 2
        state = tuple(tuple(row[:memory]) for row, memory in zip(history, trellis.memories, strict=True))
        yield longer, state, sum(penalty(level * trellis.outputs + j, bit) for j, bit in enumerate(label))


def paper_mlsda(trellis, llr):
    def penalty(position, bit):
        return abs(llr[position]) * (bit != (llr[position] < 0))

    open_stack, closed, effort = {(0, None): (0.0, ())}, set(), 0
    while (node := min(open_stack, key=open_stack.get))[0] < trellis.steps:
        metric, path = open_stack.pop(node)
        closed.add(node)
        for longer, state, branch in successors(trellis, path, penalty):
            effort += len(path) < trellis.message_steps
            if (end := (len(longer), state)) not in closed:
                open_stack[end] = min((metric + branch, longer), open_stack.get(end, (math.inf,)))
    return np.ravel(open_stack[node][1][: trellis.message_steps]).tolist(), effort


CODES = [([15, 17], 20), ([[23, 35, 0], [0, 5, 13]], 16)]


@pytest.mark.parametrize(("generators", "length"), CODES)
def test_mlsda(generators, length):
    code = convolutional(generators, length)
    llr = noisy(code, 2, 25)[1]
    result = seqdec.load_decoder("mlsda", code).decode(llr)
    for frame, message, effort in zip(llr, result.message, result.effort, strict=True):
        assert paper_mlsda(code.trellis, frame) == (message.tolist(), effort)


def fano_penalty(trellis, llr):
    rate = trellis.inputs / trellis.outputs
    return lambda position, bit: rate - math.log2(2 / (1 + math.exp((2 * int(bit) - 1) * llr[position])))


@pytest.mark.parametrize(("generators", "length"), CODES)
def test_stack(generators, length):
    code = convolutional(generators, length)
    trellis, llr = code.trellis, noisy(code, 2, 25)[1]
    result = seqdec.load_decoder("stack", code).decode(llr)
    for frame, message, reported in zip(llr, result.message, result.effort, strict=True):
        stack, effort = [(0.0, ())], 0
        while len(stack[0][1]) < trellis.steps:
            metric, path = heapq.heappop(stack)
            for longer, _, branch in successors(trellis, path, fano_penalty(trellis, frame)):
                effort += len(path) < trellis.message_steps
                heapq.heappush(stack, (metric + branch, longer))
        assert (np.ravel(stack[0][1])[:length].tolist(), effort) == (message.tolist(), reported)


def textbook_fano(trellis, penalty, delta):
    """As a recursion: try the branches in order; on failure at a first visit, loosen the threshold."""
    threshold = 0.0

    def visit(path, metric, parent_metric):
        nonlocal threshold
        if len(path) == trellis.steps:
            return path
        while True:
            for longer, _, branch in sorted(successors(trellis, path, penalty), key=lambda found: found[2]):
                if metric - branch < threshold:
                    break
                if metric < threshold + delta:
                    threshold = math.floor((metric - branch) / delta) * delta
                if found := visit(longer, metric - branch, metric):
                    return found
            if parent_metric >= threshold:
                return None
            threshold -= delta

    return visit((), 0.0, -math.inf)


@pytest.mark.parametrize(("generators", "length"), CODES)
def test_fano(generators, length):
    code = convolutional(generators, length)
    llr = noisy(code, 1, 25)[1]
    result = seqdec.load_decoder("fano", code, delta=3).decode(llr)
    for frame, message in zip(llr, result.message, strict=True):
        path = textbook_fano(code.trellis, fano_penalty(code.trellis, frame), 3)
        assert np.ravel(path)[:length].tolist() == message.tolist()


@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_osd(order):
    code = seqdec.load_code("golay24")
    llr = noisy(code, -1, 80)[1]
    result = seqdec.load_decoder("osd", code, order=order).decode(llr)
    patterns = [
        np.isin(range(12), flips) for count in range(order + 1) for flips in combinations(range(12), count)
    ]
    for frame, found in zip(llr, result.discrepancy, strict=True):
        places = most_reliable_order(code, frame)
        words = gf2.multiply(
            (frame[places[:12]] < 0) ^ np.array(patterns), gf2.row_reduce(code.generator[:, places])[0]
        )
        assert found == pytest.approx(cost(frame[places], words).min())
