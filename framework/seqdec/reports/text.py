"""Numbers and names in a terminal. Nothing that a user wrote is ever read as markup."""

import io
import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text


def plain(value: object, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(value)), style)


def rendered(shown: RenderableType) -> str:
    """Returns tables and text as they would stand in a file."""
    text = io.StringIO()
    Console(file=text, width=80, force_jupyter=False, color_system=None).print(shown)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).strip()


def scientific(value: float | None, digits: int = 3) -> str:
    """A number in short scientific notation.

    >>> scientific(0.00012345), scientific(0), scientific(None)
    ('1.23e-4', '0', '-')
    """
    if not value:
        return "-" if value is None else "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa


def interval(bounds: tuple[float, float], digits: int = 2) -> str:
    return "..".join(scientific(bound, digits) for bound in bounds)


def amount(value: float | None) -> str:
    """A count or a mean, in the few digits that a table has room for.

    >>> amount(24), amount(24.123), amount(0.0123), amount(70251.3), amount(123456789)
    ('24', '24.12', '0.012', '70,251', '1.23e8')
    """
    if value is None or value >= 1e7:
        return scientific(value)
    if value >= 1000 or isinstance(value, int):
        return f"{value:,.0f}"
    return f"{value:.4g}" if value >= 10 else f"{value:.2g}"


def table(
    title: str | None, columns: Sequence[str], rows: Iterable[Sequence[object]], left: int = 0
) -> Table:
    """A table whose first `left` columns hold text, and the rest numbers."""
    grid = Table(
        title=plain(title, "bold") if title else None,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, 0, 0, 1),
        min_width=len(title or ""),
    )
    for index, column in enumerate(columns):
        grid.add_column(plain(column), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def facts(pairs: Iterable[tuple[str, object]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="cyan", no_wrap=True)
    grid.add_column(overflow="fold")
    for name, value in pairs:
        grid.add_row(plain(name), plain(value))
    return grid
