"""`seqdec.trace`, and the trace that it returns."""

import html
import io
import numbers
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pydantic
from numpy.typing import ArrayLike
from rich.console import Group

from seqdec.arrays import Bits, Floats, as_bits, as_llr, require_numbers
from seqdec.code.base import Code
from seqdec.compat.names import effort_unit_of
from seqdec.decoder.base import Decoder
from seqdec.decoder.pipeline import false_alarm_limit
from seqdec.errors import SeqdecError, quote
from seqdec.plugin import label_of
from seqdec.registry.discovery import registry
from seqdec.registry.loading import Spec, load_channel, load_code, load_decoder
from seqdec.reports.text import rendered
from seqdec.runner.frames import FrameSource
from seqdec.tracing.model import Search
from seqdec.tracing.page import as_page
from seqdec.tracing.table import report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A page of the default size plays smoothly, and one of the largest takes some seconds to make and to open.
DEFAULT_STEPS, MOST_STEPS = 2000, 10_000
SUFFIXES = (".html", ".svg", ".pdf", ".png")


@dataclass(frozen=True, repr=False)
class Trace:
    """One frame's search. It prints as a table of steps, and in a notebook it plays."""

    title: str
    note: str
    """Why there are no steps, if the search was too large to draw."""
    effort_unit: str
    _search: Search

    @property
    def steps(self) -> list[dict[str, Any]]:
        """Each top path's `level`, `path` and `metric`, with the `stack_size` and `effort` after it."""
        return self._search.rows

    @property
    def nodes_by_level(self) -> list[int]:
        return self._search.nodes_by_level

    @property
    def message(self) -> Bits:
        return np.array(self._search.message, np.uint8)

    @property
    def effort(self) -> int:
        return self._search.effort

    @property
    def certified(self) -> bool:
        return self._search.certified

    @property
    def exhausted(self) -> bool:
        return self._search.exhausted

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the explored tree or trellis, in a new figure or in your axes."""
        from seqdec.tracing.picture import draw

        return draw(self._search, self.title, self.note, ax)

    def save(self, file: str | PathLike[str]) -> None:
        """Write a page that plays the search (.html), or its picture (.svg, .pdf or .png)."""
        if (suffix := suffix_of(file)) == ".html":
            data = as_page(self._search, self.title, self.note, self.effort_unit).encode()
        else:
            self.plot().savefig(picture := io.BytesIO(), format=suffix[1:], dpi=130)
            data = picture.getvalue()
        Path(file).write_bytes(data)

    def __rich__(self) -> Group:
        return report(self._search, self.title, self.note, self.effort_unit)

    def __repr__(self) -> str:
        return rendered(self.__rich__())

    def _repr_html_(self) -> str:
        page = html.escape(as_page(self._search, self.title, self.note, self.effort_unit))
        style = "width:100%;height:46em;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def suffix_of(file: str | PathLike[str]) -> str:
    if (suffix := Path(file).suffix.lower()) not in SUFFIXES:
        raise SeqdecError(f"cannot tell how to draw into {file}: its name must end in {', '.join(SUFFIXES)}")
    return suffix


def trace(
    code: Code | Spec,
    llr: ArrayLike | None = None,
    *,
    decoder: Spec | None = None,
    ebn0_db: float | None = None,
    seed: int = 0,
    message: ArrayLike | None = None,
    max_steps: int = DEFAULT_STEPS,
) -> Trace:
    """Decode one frame, and record each step of the search.

    Parameters
    ----------
    code
        A code, or anything that `load_code` takes.
    llr, message
        The frame, and the message that was sent, if it is known.
    decoder
        By default, the first that takes the code and offers a trace.
    ebn0_db, seed
        In place of `llr`: the first frame of a run with this seed, on the AWGN channel.
    max_steps
        A search with more steps gets only the number of nodes at each level.

    Examples
    --------
    >>> found = trace("hamming7", [-2.0, 1.5, 3.0, 0.2, -1.0, 2.5, -1.8], decoder="simplified-gda")
    >>> [step["path"] for step in found.steps], found.effort
    (['', '1', '10', '100', '1000', '1000101'], 8)
    """
    code = code if isinstance(code, Code) else load_code(code)
    _require_whole(max_steps, "max_steps", 1, MOST_STEPS)
    _require_whole(seed, "seed", 0, 2**64 - 1)
    if (llr is None) == (ebn0_db is None) or (llr is None and message is not None):
        raise SeqdecError("give either a frame, with its message if that is known, or an Eb/N0 to draw one")
    if ebn0_db is not None:
        [message], _, [llr] = FrameSource(code, load_channel(), "ebn0_db", ebn0_db, seed).draw(range(1))
    frame, sent = _one_frame(code, llr, message)
    for candidate in [load_decoder(decoder, code)] if decoder is not None else _applicable(code):
        if false_alarm_limit(candidate) is not None:
            raise SeqdecError("a trace shows the search without a test for noise", key="max_false_alarm")
        if search := _recorded(candidate, frame, sent, max_steps):
            drawn = f" at Eb/N0 = {ebn0_db:g} dB, seed {seed}" if ebn0_db is not None else ""
            title = f"{label_of(candidate)} on {label_of(code)}{drawn}"
            return Trace(title, _note(search, max_steps), effort_unit_of(candidate), search)
    offered = [one.name for one in _applicable(code) if _recorded(one, *_clean_frame(code), 1)]
    others = f"For this code, these do: {', '.join(offered)}" if offered else "None does for this code"
    raise SeqdecError(
        f"{candidate.name} offers no trace. {others}" if decoder else "no decoder offers a trace of this code"
    )


def _require_whole(value: Any, key: str, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise SeqdecError(f"expected a whole number from {low} to {high:,}, got {quote(value)}", key=key)


def _one_frame(code: Code, llr: Any, message: ArrayLike | None) -> tuple[Floats, Bits | None]:
    """Returns the LLRs without the code's inversion, and the message."""
    frames = as_llr(llr, "llr", code.codeword_bits)[0]
    messages = None if message is None else as_bits(message, "message", code.message_bits)[0]
    if len(frames) != 1 or (messages is not None and len(messages) != 1):
        raise SeqdecError("a trace takes one frame, and at most one message")
    frames = frames.astype(np.float64)
    require_numbers(frames, "llr")
    signs = 1.0 if code.inversion is None else 1.0 - 2.0 * code.inversion
    return frames[0] * signs, None if messages is None else messages[0]


def _clean_frame(code: Code) -> tuple[Floats, None]:
    return np.full(code.codeword_bits, 8.0), None


def _applicable(code: Code) -> Iterator[Decoder]:
    """Yields the decoders that take the code: first those of trellises, and among them the exact ones."""
    kinds = [entry.value for entry in registry().entries["decoder"].values()]
    for kind in sorted(kinds, key=lambda kind: (kind.on_trellis is not True, not kind.exact)):
        if kind.stages == ():  # One that runs others takes long to build, and has no search of its own.
            with suppress(SeqdecError):
                yield kind(code)


def _recorded(decoder: Decoder, llr: Floats, message: Bits | None, max_steps: int) -> Search | None:
    found = registry().ask("trace_search", decoder=decoder, llr=llr, message=message, max_steps=max_steps)
    try:
        return None if found is None else pydantic.TypeAdapter(Search).validate_python(found)
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"])) or "paths"
        raise SeqdecError(f"the trace of {decoder.name} is wrong at {where}: {problem['msg']}") from None


def _note(search: Search, max_steps: int) -> str:
    if search.steps:
        return ""
    return (
        f"The search extended {sum(search.nodes_by_level):,} nodes, too many to draw in {max_steps:,} steps. "
        f"A shorter code or a higher SNR needs fewer, and max_steps may be up to {MOST_STEPS:,}."
    )
