"""`seqdec bound`: the bounds of a code, without a simulation."""

from contextlib import closing
from typing import Annotated

import typer

from seqdec.cli.common.applicable_plugins import applicable_plugins
from seqdec.cli.common.options import (
    CodeArgument,
    FormatOption,
    SetOption,
    code_spec,
    open_code,
    plugin_spec,
    settings,
)
from seqdec.cli.common.output import Format, say, show, show_data
from seqdec.errors import SeqdecError


def command(
    code: CodeArgument,
    ebn0: Annotated[
        str, typer.Option(metavar="SWEEP", help="Eb/N0 in dB: a number, a list, or start:step:stop.")
    ] = "1:8",
    bounds: Annotated[
        list[str] | None,
        typer.Option(
            "--bound",
            metavar="NAME",
            help="As in rcu or 'berry-esseen(constant=0.5)'. May be repeated; by default, all the upper "
            "bounds that apply.",
        ),
    ] = None,
    format: FormatOption = Format.table,
    overrides: SetOption = None,
) -> None:
    """Evaluate bounds on effort and on the error rate, without simulating."""
    from seqdec.bound import kind_of
    from seqdec.cli.common.live_table import watching
    from seqdec.experiment.loading import load_experiments
    from seqdec.experiment.model import Experiment
    from seqdec.reports.tables import report
    from seqdec.runner.plan import Plan
    from seqdec.runner.run import KINDS, carry_out, open_pool

    specs = [plugin_spec(text) for text in bounds or []]
    refusals: dict[str, str] = {}
    if not specs:
        fitting, refusals = applicable_plugins("bound", open_code(code, overrides))
        if not (specs := [{"name": plugin.name} for plugin in fitting if kind_of(plugin) == "upper"]):
            lines = ["no bound applies to this code:", *map(": ".join, refusals.items())]
            if limits := ", ".join(plugin.name for plugin in fitting):
                lines.append(f"For the limits on all codes of its size, give --bound one of {limits}")
            raise SeqdecError("\n  ".join(lines))
    experiment = load_experiments(
        {"code": code_spec(code), "ebn0_db": ebn0, "decoders": [], "bounds": specs}, settings(overrides)
    )
    assert isinstance(experiment, Experiment)
    with closing(open_pool(1, None)) as pool, watching() as watcher:
        results = carry_out(Plan(experiment, None, KINDS), pool, watcher)
    if results.failures:
        raise SeqdecError("\n".join(results.failures))
    results.name = "Bounds"
    for name, reason in refusals.items():
        say(f"{name} is left out: {reason}")
    if format == Format.table:
        show(report(results))
    else:
        rows = [
            {key: row[key] for key in row if key not in ("experiment", "error")}
            for row in results.rows()["bounds"]
        ]
        show_data(format, {"bounds": rows}, rows)
