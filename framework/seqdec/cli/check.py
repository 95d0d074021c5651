"""`seqdec check`: the conformance checks of a plugin."""

from typing import Annotated

import typer

from seqdec.cli.common.options import FormatOption, code_spec, plugin_spec
from seqdec.cli.common.output import Format, say, show, show_data


def command(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="A code, family, channel, decoder or bound; options as in osd(order=3)."
        ),
    ],
    codes: Annotated[
        list[str] | None,
        typer.Option(
            "--code", metavar="CODE", help="Check a decoder, channel or bound on this code. May be repeated."
        ),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Run the conformance checks on a plugin. Exits 1 if any fails."""
    from seqdec.reports.text import table
    from seqdec.testing.findings import findings_for

    findings = findings_for(plugin_spec(name), [*map(code_spec, codes or [])])
    rows = [
        {
            "check": found.check,
            "subject": found.subject,
            "passed": not found.problem,
            "problem": found.problem,
            "note": found.note,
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
            note = next((f"note on {found.subject}: {found.note}" for found in own if found.note), None)
            lines.append([title, problem or note or "passed" + f" on {len(own)} codes" * (len(own) > 1)])
        show(table(name, ["check", "result"], lines, left=2))
    else:
        show_data(format, rows, rows)
    if failed := sum(bool(found.problem) for found in findings):
        say(f"{failed} of {len(findings)} checks failed.", "red")
        raise typer.Exit(1)
