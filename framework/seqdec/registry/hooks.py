"""The hooks that a plugin package implements, in a module named by an entry point of the group `seqdec`."""

from collections.abc import Callable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from seqdec.code.base import Code
    from seqdec.decoder.base import Decoder

hookspec = pluggy.HookspecMarker("seqdec")
hookimpl = pluggy.HookimplMarker("seqdec")


@hookspec
def register_plugins(register: Callable[[type], object]) -> None:
    """Call `register` with each subclass of Code, Channel, Decoder, or one of the classes of bound."""


@hookspec
def register_lazily(register: Callable[[str, str, Callable[[], type]], object]) -> None:
    """Call `register` with a plugin's kind, its name, and a function that imports and returns its class.

    The kinds are "family", "channel", "decoder" and "bound". A command imports only the plugins it uses.
    """


@hookspec
def register_codes(register: Callable[[str | PathLike[str]], object]) -> None:
    """Call `register` with a code's YAML file, or a folder of them. Each is known by its file name."""


@hookspec
def register_experiments(register: Callable[[str | PathLike[str]], object]) -> None:
    """Call `register` with an experiment's YAML file, or a folder of them."""


# A package that knows the weights of some codes may answer these, and returns None for any other code.


@hookspec(firstresult=True)
def count_weights(
    code: "Code", up_to: int | None, max_effort: float, message_weights: bool
) -> Iterator[Any] | None:
    """Yield the `counts` by weight, `complete_to` and `effort` so far, at once and each time they grow.

    If `message_weights` is true, they come with the summed `message_weights` by weight.
    """


@hookspec(firstresult=True)
def weight_facts(code: "Code") -> dict[str, Any] | None:
    """Return the minimum distance and the first weights by label, for a code whose `analyse` lacks them."""


@hookspec(firstresult=True)
def low_weight_words(code: "Code") -> tuple[Any, bool] | None:
    """Return codewords of low weight, as rows of bits, and whether they surely reach the least weight."""


# A package that can forecast the effort of some searches may answer these, and returns None for any other.


@hookspec(firstresult=True)
def count_paths(code: "Code", llr: "NDArray[Any]") -> "NDArray[Any] | None":
    """Return for each frame the natural log of a count of paths that the effort of a search follows.

    `llr` has shape (frames, codeword_bits), and is positive where it agrees with the sent word.
    """


@hookspec(firstresult=True)
def model_effort(decoder: "Decoder", ebn0_db: float, seed: int) -> "tuple[NDArray[Any], NDArray[Any]] | None":
    """Return draws of a frame's effort on the AWGN channel with no budget, and their weights.

    The mean effort is the average of their product. No decoder runs.
    """


# A package may offer traces of its decoders, and returns None for any other.


@hookspec(firstresult=True)
def trace_search(
    decoder: "Decoder", llr: "NDArray[Any]", message: "NDArray[Any] | None", max_steps: int
) -> dict[str, Any] | None:
    """Search one frame, whose inversion is undone, and return the fields of `seqdec.tracing.model.Search`.

    `message` is the one that was sent, if it is known. Past about `max_steps`, leave out the paths and steps.
    """
