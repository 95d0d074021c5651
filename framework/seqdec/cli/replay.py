"""`seqdec replay`: one frame of a saved run."""

from pathlib import Path
from typing import Annotated

import typer

from seqdec.cli.common.options import FormatOption
from seqdec.cli.common.output import Format, show, show_data
from seqdec.cli.common.table_text import json_number
from seqdec.errors import SeqdecError
from seqdec.files.text.rows import bit_strings


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that seqdec run wrote.")],
    decoder: Annotated[str | None, typer.Option(metavar="NAME", help="As the report names it.")] = None,
    point: Annotated[float | None, typer.Option(metavar="VALUE", help="The point of the sweep.")] = None,
    frame: Annotated[
        int | None, typer.Option(metavar="N", help="The frame with this number, from 0.")
    ] = None,
    failed: Annotated[
        int | None, typer.Option(metavar="N", help="The N-th frame that failed, from 1.")
    ] = None,
    costliest: Annotated[
        int | None, typer.Option(metavar="N", help="The N-th costliest frame, from 1.")
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write its LLRs to a new .npy or text file, for seqdec decode."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Decode one frame of a run again, and export it."""
    import numpy as np

    from seqdec.arrays import discrepancy
    from seqdec.decoder.symbols import cost_above
    from seqdec.reports.text import facts
    from seqdec.runner import replay as replaying

    again = replaying.replay(
        folder, decoder=decoder, point=point, frame=frame, failed=failed, costliest=costliest
    )
    sent, decoded = bit_strings(np.array([again.message, again.result.message]), hexadecimal=False)
    sent_cost = discrepancy(again.llr, again.codeword)
    if (costs := again.symbol_costs) is not None:
        sent_cost = cost_above(costs[np.newaxis], costs.min(axis=1)[np.newaxis], again.codeword[np.newaxis])[
            0
        ]
    row = {
        "frame": again.frame,
        "sent_message": sent,
        "message": decoded,
        "bit_errors": int(np.count_nonzero(again.message != again.result.message)),
        "sent_discrepancy": json_number(float(sent_cost)),
        "discrepancy": json_number(float(again.result.discrepancy)),
        "effort": int(again.result.effort),
        "certified": bool(again.result.certified),
        "failed": bool(again.result.failed),
    }
    if export:
        if export.exists() or export.suffix.lower() not in (".npy", ".txt", ".csv"):
            raise SeqdecError(f"cannot export to {export}: give a new file that ends in .npy, .txt or .csv")
        with export.open("xb") as file:
            if export.suffix.lower() == ".npy":
                np.save(file, again.llr[np.newaxis])
            else:
                np.savetxt(file, again.llr[np.newaxis], "%.17g", ",")
    if format == Format.table:
        show(facts((key.replace("_", " "), value) for key, value in row.items()))
    else:
        show_data(format, row, [row])
