"""The terminal's reports as LaTeX, with tables for the package booktabs."""

import re
import textwrap
from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.table import Table

from seqdec.reports.text import plain

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
# pdfLaTeX reads accented Latin letters as they are, but not these.
_MATH = {chr(0x3B1 + place): name for place, name in enumerate(_GREEK.split()) if name != "o"}
_MATH |= zip("ΓΔΘΛΞΠΣΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(), strict=True)  # noqa: SIM905
_MATH |= {"≤": "leq", "≥": "geq", "≈": "approx", "∞": "infty"}
_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "%&$_#{}"}
    | {character: f"\\text{name}{{}}" for character, name in _NAMED.items()}
    | {character: f"{{{character}}}" for character in "[]*`"}  # After \\ or ! they would not be text.
    | {character: f"$\\{name}$" for character, name in _MATH.items()}
)
_AXES = {"Eb/N0": "$E_b/N_0$", "Es/N0": "$E_s/N_0$"}


def escape(text: object) -> str:
    r"""Return LaTeX that prints this text as it is, on one line.

    >>> print(escape("50% of a_b -- [x]"))
    50\% of a\_b -{}- {[}x{]}
    """
    return re.sub("-(?=-)", "-{}", " ".join(plain(text).plain.split()).translate(_ESCAPES))


def _number(cell: object) -> str:
    r"""Return a cell of numbers with powers of ten, minus signs and dashes.

    >>> print(_number("1.2e-4..3e-2"), _number("-1.5"), _number("-"))
    $1.2{\times}10^{-4}$--$3{\times}10^{-2}$ $-$1.5 --
    """
    text = re.sub(r"(?<![\w-])-(?=\d)", "$-$", escape(cell))
    text = re.sub(r"([\d]+\.?\d*)e([-+]?\d+)", r"$\1{\\times}10^{\2}$", text)
    return "--" if text == "-" else text.replace("..", "--")


def _heading(text: object, side: str) -> str:
    *first, last = str(text).split("\n")  # The terminal gives each word of a label a line.
    lines = [_AXES.get(line) or escape(line) for line in [*textwrap.wrap(" ".join(first), 16), last]]
    stacked = " \\\\ ".join(lines)
    return f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\\end{{tabular}}" if lines[1:] else stacked


def _table(grid: Table) -> Iterator[str]:
    sides = ["l" if column.justify == "left" else "r" for column in grid.columns]
    columns = list(zip(grid.columns, sides, strict=True))
    cells = [map(escape if side == "l" else _number, column.cells) for column, side in columns]
    yield "\\begin{table}[htbp]"
    # The table of errors has eight columns, and fits the class article only so.
    size, gap = ("scriptsize", 2) if len(columns) >= 8 else ("footnotesize", 4)
    yield f"\\centering\\{size}\\setlength{{\\tabcolsep}}{{{gap}pt}}"
    yield f"\\caption{{{escape(grid.title or '')}}}"
    yield f"\\begin{{tabular}}{{{''.join(sides)}}}"
    yield "\\toprule"
    yield " & ".join(_heading(column.header, side) for column, side in columns) + " \\\\"
    yield "\\midrule"
    yield from (" & ".join(row) + " \\\\" for row in zip(*cells, strict=True))
    yield from ("\\bottomrule", "\\end{tabular}", "\\end{table}")


def _lines(part: RenderableType) -> Iterator[str]:
    if isinstance(part, Group):
        for inner in part.renderables:
            yield from _lines(inner)
    elif isinstance(part, Table) and part.show_header:
        yield from _table(part)
    elif isinstance(part, Table):  # The facts about a run.
        for row in zip(*(column.cells for column in part.columns), strict=True):
            yield from (f"% {line}" for line in ": ".join(map(str, row)).splitlines())
    else:  # Notes say what the numbers mean, so they are printed and not hidden in a comment.
        yield f"{text}\\par" if (text := escape(part)) else ""


def as_latex(report: RenderableType) -> str:
    """Return a report as part of a document: its tables as floats, and its notes as paragraphs."""
    return "\n".join(["% These tables need \\usepackage{booktabs}.", *_lines(report)])
