"""`seqdec spectrum`: the weight spectrum of a code."""

from typing import Annotated, Any

import typer

from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code
from seqdec.cli.common.output import Format, say, show, show_data, working
from seqdec.errors import SeqdecError

_EFFORT_TO_A_WEIGHT, _OPEN_ENDED_EFFORT = 1e11, 1e10
_LONGEST_BLOCK = 4096


def command(
    code: CodeArgument,
    up_to: Annotated[
        int | None,
        typer.Option(min=1, metavar="W", help="The highest weight; by default, as far as the budget goes."),
    ] = None,
    max_effort: Annotated[
        float | None,
        typer.Option(
            metavar="N", help="The budget; 1e9 is about a second. By default 1e10, or 1e11 with --up-to."
        ),
    ] = None,
    message_weights: Annotated[
        bool,
        typer.Option("--message-weights", help="Also sum the ones in the messages of each weight's words."),
    ] = False,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
) -> None:
    """Count the codewords of each low weight, exactly. Exits 1 if the budget ends before --up-to."""
    from seqdec.code.base import trellis_within
    from seqdec.plugin import label_of
    from seqdec.registry.discovery import registry

    with working("Building the code"):
        loaded = open_code(code, overrides)
    if max_effort is None:
        max_effort = _EFFORT_TO_A_WEIGHT if up_to else _OPEN_ENDED_EFFORT
    steps = registry().ask(
        "count_weights", code=loaded, up_to=up_to, max_effort=max_effort, message_weights=message_weights
    )
    found, interrupted = next(steps), False
    try:
        while True:
            spent = found.effort / max_effort
            with working(f"Complete to weight {found.complete_to} on {spent:.0%} of the budget; going on"):
                found = next(steps)
    except StopIteration:
        pass
    except KeyboardInterrupt:
        interrupted = True

    whole = sum(found.counts.values()) + 1 == 2**loaded.message_bits
    _show(found, label_of(loaded), whole, message_weights, format)
    if interrupted:
        raise typer.Exit(130)
    if found.complete_to < min(up_to or loaded.codeword_bits, loaded.codeword_bits):
        advice = f"Weight {found.complete_to + 1} and above need a --max-effort over {max_effort:.3g}."
        if loaded.codeword_bits > _LONGEST_BLOCK and not trellis_within(loaded):
            advice = f"A code of over {_LONGEST_BLOCK:,} bits needs a trellis for its weights to be counted."
        say(advice, "yellow")
        if loaded.options.spectrum:
            say("The code's file gives a spectrum, which is not used here. seqdec info shows its start.")
        if up_to:
            raise typer.Exit(1)


def _show(found: Any, label: str, whole: bool, message_weights: bool, format: Format) -> None:
    from seqdec.reports.text import table

    columns = {"count": found.counts}
    if message_weights:
        if not hasattr(found, "message_weights"):
            raise SeqdecError("the plugin that counts this code's weights gives no message weights")
        columns["message_weight"] = found.message_weights
    rows = [{"weight": weight, **{key: columns[key][weight] for key in columns}} for weight in found.counts]
    extent = (
        "This is the whole spectrum."
        if whole
        else f"The counts are complete up to weight {found.complete_to}."
        if rows
        else f"No codeword has a weight from 1 to {found.complete_to}."
        if found.complete_to
        else "No weight was counted."
    )
    if format == Format.table:
        if rows:
            grid = table(
                label, [key.replace("_", " ") for key in rows[0]], [[*map(str, row.values())] for row in rows]
            )
            grid.columns[0].no_wrap = True
            for column in grid.columns[1:]:
                column.overflow = "fold"
            show(grid)
        print(extent)
        return
    if format == Format.csv and not rows:
        print("weight", *columns, sep=",")
    else:
        facts = {"code": label, "complete_to": found.complete_to, "whole": whole, "effort": found.effort}
        show_data(format, {**facts, "spectrum": rows}, rows)
    say(extent)
