"""What MkDocs adds to the manual: formulas as MathML."""

import html
import re
from typing import Any


def on_page_content(content: str, **_: Any) -> str:
    """Browsers render MathML themselves, so the site needs no script from elsewhere."""
    from latex2mathml.converter import convert

    def rendered(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(
        r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', rendered, content, flags=re.DOTALL
    )
