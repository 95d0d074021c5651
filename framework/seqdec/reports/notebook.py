"""How results show themselves at a Python prompt and in a notebook."""

import base64
import html

from seqdec.reports.tables import report
from seqdec.reports.text import rendered
from seqdec.results.model import StoredResults


def as_text(results: StoredResults) -> str:
    return rendered(report(results))


def as_html(results: StoredResults) -> str:
    from seqdec.reports.plots import figure, render

    picture = base64.b64encode(render(figure([results]), "png", 100)).decode()
    return (
        f'<pre>{html.escape(as_text(results))}</pre><img alt="plots" src="data:image/png;base64,{picture}">'
    )
