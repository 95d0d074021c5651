"""Commands that tell about codes and plugins."""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seqdec.cli.output import (
    CodeArgument,
    Format,
    FormatOption,
    SetOption,
    open_code,
    plugin_spec,
    say,
    show,
    show_data,
    working,
)
from seqdec.cli.weighing import weigher
from seqdec.errors import SeqdecError

if TYPE_CHECKING:
    from seqdec.bound import Bound
    from seqdec.code.base import Code
    from seqdec.registry.discovery import Entry


def _applicable(kind: str, code: "Code") -> tuple[list[Any], dict[str, str]]:
    """The decoders or bounds that take this code, and why the others do not."""
    from seqdec.applicable import require_code
    from seqdec.plugin import label_of
    from seqdec.registry.discovery import registry

    fitting, refusals = [], {}
    for name, entry in sorted(registry().entries[kind].items()):
        try:
            plugin = entry.value(code) if kind == "decoder" else entry.value()
            require_code(plugin, code)
            fitting.append(plugin)
        except SeqdecError as error:
            refusals[name] = str(error).removeprefix(f"{name} does not apply to {label_of(code)}: ")
        except Exception as error:
            refusals[name] = f"the plugin from {entry.origin} raised {error!r}"
    return fitting, refusals


def bound(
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
    from contextlib import closing

    from seqdec.bound import kind_of
    from seqdec.cli.live import watching
    from seqdec.cli.output import settings
    from seqdec.experiment.loading import load_experiments
    from seqdec.experiment.model import Experiment
    from seqdec.reports.tables import report
    from seqdec.runner.local_pool import open_pool
    from seqdec.runner.plan import Plan
    from seqdec.runner.run import carry_out

    specs = [plugin_spec(text) for text in bounds or []]
    if not specs:
        fitting, refusals = _applicable("bound", open_code(code, overrides))
        if not (specs := [{"name": plugin.name} for plugin in fitting if kind_of(plugin) == "upper"]):
            lines = ["no bound applies to this code:", *map(": ".join, refusals.items())]
            if limits := ", ".join(plugin.name for plugin in fitting):
                lines.append(f"For the limits on all codes of its size, give --bound one of {limits}")
            raise SeqdecError("\n  ".join(lines))
    experiment = load_experiments(
        {"code": code, "ebn0_db": ebn0, "decoders": [], "bounds": specs}, settings(overrides)
    )
    assert isinstance(experiment, Experiment)
    with closing(open_pool(1, None)) as pool, watching() as watcher:
        results = carry_out(Plan(experiment, None), pool, watcher)
    if results.failures:
        raise SeqdecError("\n".join(results.failures))
    results.name = "Bounds"
    if format == Format.table:
        show(report(results))
    else:
        rows = [
            {key: row[key] for key in row if key not in ("experiment", "error")}
            for row in results.rows()["bounds"]
        ]
        show_data(format, {"bounds": rows}, rows)


def info(code: CodeArgument, format: FormatOption = Format.table, overrides: SetOption = None) -> None:
    """Show a code's sizes, generators and distances, and the decoders and bounds that apply."""
    from seqdec.plugin import label_of

    with working("Building the code"):
        loaded = open_code(code, overrides)
    quick = {
        "code": label_of(loaded),
        "family": loaded.name,
        **{key: text for key in ("description", "source") if (text := getattr(loaded.options, key))},
        "message_bits": loaded.message_bits,
        "codeword_bits": loaded.codeword_bits,
        "rate": loaded.rate,
        **loaded.describe(),
    }
    if format == Format.table:
        _show_facts(quick)
    with working("Counting weights and distances"):
        slow = loaded.analyse()
        if not {"minimum_distance", "weight_spectrum"} & slow.keys():
            slow = slow | weigher().weight_facts(loaded)
    if format == Format.table:
        _show_facts(slow)
    with working("Trying the decoders and bounds"):
        decoders, bounds = _applicable("decoder", loaded), _applicable("bound", loaded)
    uses = {
        "decoders": [plugin.name for plugin in decoders[0]],
        "bounds": {plugin.name: _standing(plugin, loaded) for plugin in bounds[0]},
        "not_applicable": decoders[1] | bounds[1],
    }
    if format == Format.table:
        _show_facts(uses)
    else:
        document = quick | slow | uses
        show_data(format, document, [document])


def _standing(bound: "Bound", code: "Code") -> str:
    from seqdec.bound import kind_of

    proof = "proved" if bound.proved(code) else "estimate"
    return {
        "upper": proof,
        "floor": f"floor for this size ({proof})",
        "achievable": f"achievable at this size ({proof})",
        "estimate": "estimate of the best at this size",
    }[kind_of(bound)]


def _show_facts(found: dict[str, Any]) -> None:
    """The names are padded, so that the parts line up as one table."""
    from seqdec.reports.text import facts

    if pairs := [(key.replace("_", " "), _in_words(value)) for key, value in found.items() if value != {}]:
        show(facts((name.ljust(len("minimum distance")), text) for name, text in pairs))


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        if all(isinstance(key, int) for key in value):
            return ", ".join(f"A{weight}={count}" for weight, count in value.items())
        names: dict[str, list[str]] = {}
        for key, text in value.items():
            names.setdefault(str(text), []).append(key)
        return "\n".join(f"{', '.join(keys)}: {text}" for text, keys in names.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def list_(format: FormatOption = Format.table) -> None:
    """List the codes, experiments and plugins, each with its origin."""
    from seqdec.registry.discovery import KINDS, registry
    from seqdec.reports.text import table

    rows = [
        {"kind": kind, "name": name, "origin": entry.origin, "description": _description(entry)}
        for kind in KINDS
        for name, entry in sorted(registry().entries[kind].items())
    ]
    if format != Format.table:
        show_data(format, rows, rows)
        return
    for kind in KINDS:
        lines = [[row["name"], row["origin"], row["description"]] for row in rows if row["kind"] == kind]
        grid = table(None, [kind, "origin", "description"], lines, left=3)
        grid.columns[0].no_wrap = grid.columns[1].no_wrap = True
        show(grid)
        print()


def _description(entry: "Entry") -> str:
    from seqdec.files.yaml.reader import read_mapping
    from seqdec.plugin import summary_of

    if isinstance(entry.value, type):
        return summary_of(entry.value)
    try:
        return str(read_mapping(entry.value).get("description") or "")
    except SeqdecError as error:
        return f"cannot be read: {error}"


def check(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="A code, family, channel, decoder or bound; options as in osd(order=3)."
        ),
    ],
    codes: Annotated[
        list[str] | None,
        typer.Option(
            "--code", metavar="CODE", help="Check a decoder or bound on this code. May be repeated."
        ),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Run the conformance checks on a plugin. Exits 1 if any fails."""
    from seqdec.reports.text import table
    from seqdec.testing.findings import findings_for

    findings = findings_for(plugin_spec(name), codes)
    rows = [
        {
            "check": found.check,
            "subject": found.subject,
            "passed": not found.problem,
            "problem": found.problem,
        }
        for found in findings
    ]
    if format == Format.table:
        lines = []
        for title in dict.fromkeys(found.check for found in findings):
            own = [found for found in findings if found.check == title]
            problem = next(
                (f"FAILED on {found.subject}: {found.problem}" for found in own if found.problem), None
            )
            lines.append([title, problem or f"passed ({len(own)})"])
        show(table(name, ["check", "result"], lines, left=2))
    else:
        show_data(format, rows, rows)
    if failed := sum(bool(found.problem) for found in findings):
        say(f"{failed} of {len(findings)} checks failed.", "red")
        raise typer.Exit(1)


class FileKind(StrEnum):
    code = "code"
    experiment = "experiment"


def schema(
    kind: Annotated[FileKind, typer.Argument(case_sensitive=False, help="Which kind of file.")],
) -> None:
    """Print the JSON Schema of code or experiment files, for an editor."""
    from seqdec.schema import code_schema, experiment_schema

    print(json.dumps(code_schema() if kind == FileKind.code else experiment_schema(), indent=2))
