"""Gives each path of a search the place where it ends, as a column and a row."""

from collections import defaultdict

from seqdec.tracing.model import Search

# Up to so many bits, every state has a row of its own, as in a textbook's trellis.
_MOST_STATE_BITS = 6
# A branch that skips levels, as the parity bits of a block code do, takes so many columns.
_LONG_BRANCH = 2


def places_of(search: Search) -> list[tuple[int, float]]:
    columns, last = {0: 0}, 0
    for level in sorted({path.level for path in search.paths} - {0}):
        columns[level], last = columns[last] + min(level - last, _LONG_BRANCH), level
    rows = _trellis_rows(search) if search.on_trellis else _tree_rows(search)
    return [(columns[path.level], row) for path, row in zip(search.paths, rows, strict=True)]


def state_names(search: Search) -> list[str]:
    """Returns the state of each row, if the rows stand for states."""
    bits = len(search.paths[0].state)
    has_rows = search.on_trellis and 0 < bits <= _MOST_STATE_BITS
    return [f"{state:0{bits}b}" for state in range(2**bits)] if has_rows else []


def _trellis_rows(search: Search) -> list[float]:
    """A large trellis shows only the states that the search met, in order, about its middle."""
    if names := state_names(search):
        return [float(names.index(path.state)) for path in search.paths]
    met = defaultdict(set)
    for path in search.paths:
        met[path.level].add(path.state)
    tallest = max(map(len, met.values()))
    rows = {
        (level, state): row + (tallest - len(states)) / 2
        for level, states in met.items()
        for row, state in enumerate(sorted(states))
    }
    return [rows[path.level, path.state] for path in search.paths]


def _tree_rows(search: Search) -> list[float]:
    """A path goes straight on into its largest subtree, and the others branch off on the side of their bits.

    Subtrees share a row wherever they do not reach the same levels, which keeps the picture low.
    """
    paths, children = search.paths, defaultdict(list)
    for number, path in enumerate(paths):
        children[path.parent].append(number)
    sizes, offsets = [1] * len(paths), [0.0] * len(paths)
    # For each subtree and level: its first and last row there, from its root's.
    outlines: dict[int | None, dict[int, tuple[float, float]]] = {}
    for parent in [*reversed(range(len(paths))), None]:
        own = sorted(children[parent], key=lambda child: paths[child].inputs)
        outline: dict[int, tuple[float, float]] = {}
        trunk = max(own, key=sizes.__getitem__, default=0)
        for child in sorted(own, key=lambda child: abs(own.index(child) - own.index(trunk))):
            theirs = outlines.pop(child)
            if child == trunk:
                outline = theirs
                continue
            shared = theirs.keys() & outline.keys()
            if own.index(child) > own.index(trunk):
                offset = max((outline[level][1] - theirs[level][0] + 1 for level in shared), default=1)
            else:
                offset = min((outline[level][0] - theirs[level][1] - 1 for level in shared), default=-1)
            offsets[child] = offset
            for level, (first, last) in theirs.items():
                before = outline.get(level, (first + offset, last + offset))
                outline[level] = min(before[0], first + offset), max(before[1], last + offset)
        if parent is not None:
            outlines[parent] = outline | {paths[parent].level: (0, 0)}
            sizes[parent] += sum(sizes[child] for child in own)
    rows: list[float] = []
    for path, offset in zip(paths, offsets, strict=True):
        rows.append(offset + (0 if path.parent is None else rows[path.parent]))
    highest = min(rows)
    return [row - highest for row in rows]
