"""How results show themselves at a Python prompt and in a notebook."""

import base64
import html
import io

from rich.console import Console

from seqdec.reports.tables import report
from seqdec.results.model import StoredResults


def as_text(results: StoredResults) -> str:
    text = io.StringIO()
    Console(file=text, width=80, force_jupyter=False, color_system=None).print(report(results))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).strip()


def as_html(results: StoredResults) -> str:
    from seqdec.reports.plots import figure, render

    picture = base64.b64encode(render(figure([results]), "png", 100)).decode()
    return (
        f'<pre>{html.escape(as_text(results))}</pre><img alt="plots" src="data:image/png;base64,{picture}">'
    )
