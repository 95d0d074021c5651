"""`seqdec forecast`: what a decoder will cost, before a long run."""

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code, plugin_spec
from seqdec.cli.common.output import Format, show, show_data, working

if TYPE_CHECKING:
    from seqdec.forecasting.row import Forecast

_HEADINGS = ("Eb/N0", "mean", "95% interval", "median", "99%", "exhausted", "time", "method")


def command(
    code: CodeArgument,
    ebn0: Annotated[
        str, typer.Option(metavar="SWEEP", help="Eb/N0 in dB: a number, a list, or start:step:stop.")
    ] = "1:4",
    decoders: Annotated[
        list[str] | None,
        typer.Option(
            "--decoder", metavar="NAME", help="As in gda or 'osd(order=3)'. May be repeated; by default, ml."
        ),
    ] = None,
    channel: Annotated[str, typer.Option(metavar="NAME", help="The channel, with any options.")] = "awgn",
    seconds: Annotated[float, typer.Option(metavar="S", help="The most time to spend on each row.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the frames.")] = 0,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
) -> None:
    """Forecast a decoder's effort, its time for a frame, and how often it exhausts its budget."""
    from seqdec.decoder.advice import DEFAULT_DECODER
    from seqdec.forecasting.point import forecast_point, plan
    from seqdec.plugin import label_of

    with working("Building the code and the decoders"):
        loaded = open_code(code, overrides)
        specs = [plugin_spec(text) for text in decoders or [DEFAULT_DECODER]]
        tasks = plan(loaded, specs, ebn0, plugin_spec(channel), seconds, seed)
    rows = []
    for number, task in enumerate(tasks, 1):
        with working(f"Forecast {number} of {len(tasks)}, {task[0].name} at {task[2]:g} dB"):
            rows.append(forecast_point(*task))
    if format == Format.table:
        _show_tables(f"{label_of(loaded)} over {label_of(tasks[0][1])}", rows)
    else:
        show_data(format, {"forecasts": [asdict(row) for row in rows]}, [_flat(row) for row in rows])


def _flat(row: "Forecast") -> dict[str, Any]:
    """Returns a row of CSV, in which the interval's ends stand apart."""
    fields = asdict(row)
    low, high = fields.pop("effort_interval") or (None, None)
    return fields | {"effort_low": low, "effort_high": high}


def _show_tables(setting: str, rows: list["Forecast"]) -> None:
    from seqdec.reports.text import plain, table

    for index, (decoder, group) in enumerate(groupby(rows, lambda row: row.decoder)):
        own = list(group)
        if index:
            print()
        show(table(f"{decoder} on {setting}, in {own[0].effort_unit}", _HEADINGS, map(_cells, own)))
        for row in own:
            if row.note:
                show(plain(f"At {row.ebn0_db:g} dB, {row.note}.", "yellow"))
    if any(row.effort_mean is None for row in rows):
        show(plain("A dash is a figure that cannot be told. More --seconds may help."))


def _cells(row: "Forecast") -> list[str]:
    from seqdec.reports.text import interval, scientific

    return [
        f"{row.ebn0_db:g}",
        _effort(row.effort_mean),
        interval(row.effort_interval) if row.effort_interval else "-",
        _effort(row.effort_median),
        _effort(row.effort_99),
        scientific(row.exhausted_share, 2),
        _duration(row.seconds),
        row.method,
    ]


def _effort(value: float | None) -> str:
    """Returns an effort to three digits, which is as many as a forecast has."""
    from seqdec.reports.text import scientific

    return scientific(value) if value is None or value >= 1e5 else f"{float(f'{value:.3g}'):,g}"


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    unit, size = ("us", 1e-6) if seconds < 1e-3 else ("ms", 1e-3) if seconds < 1 else ("s", 1)
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"
