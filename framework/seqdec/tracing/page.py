"""A search as one web page that works offline. `page.html` has the player, and gets the search as JSON."""

import json
import math
from dataclasses import asdict
from importlib.resources import files
from typing import Any

from seqdec.reports.text import plain
from seqdec.tracing.layout import places_of, state_names
from seqdec.tracing.model import Search
from seqdec.tracing.table import outcome


def without_infinities(value: Any) -> Any:
    """Returns the value with text for each float that JSON lacks."""
    if isinstance(value, dict):
        return {key: without_infinities(item) for key, item in value.items()}
    if isinstance(value, list):
        return [*map(without_infinities, value)]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def as_page(search: Search, title: str, note: str, unit: str) -> str:
    content = asdict(search) | {
        "title": plain(title).plain,
        "note": note,
        "unit": unit,
        "outcome": outcome(search),
    }
    if search.steps:
        content |= {"places": places_of(search), "states": state_names(search)}
    # Without a "<", no text can end the element that holds the JSON. The player never reads any as markup.
    text = json.dumps(without_infinities(content), separators=(",", ":")).replace("<", "\\u003c")
    return files("seqdec.tracing").joinpath("page.html").read_text("utf-8").replace("SEARCH_AS_JSON", text)
