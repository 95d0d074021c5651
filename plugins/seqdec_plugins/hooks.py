"""The built-in plugins arrive through the same entry point as anyone else's."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import seqdec_codes
import seqdec_experiments

from seqdec import Code, Decoder, hookimpl
from seqdec_plugins import index


@hookimpl
def register_codes(register: Callable[[str], object]) -> None:
    register(str(Path(seqdec_codes.__file__).parent))


@hookimpl
def register_experiments(register: Callable[[str], object]) -> None:
    register(str(Path(seqdec_experiments.__file__).parent))


# Each of these imports what it needs when it is called, so that commands start quickly.


@hookimpl
def register_lazily(register: Callable[[str, str, Callable[[], type]], object]) -> None:
    for kind, places in index.PLUGINS.items():
        for name, place in places.items():
            register(kind, name, partial(index.load, place))


@hookimpl
def weight_facts(code: Code) -> dict[str, Any]:
    from seqdec_plugins.weights.summary import block_facts

    return block_facts(code)


@hookimpl
def count_weights(code: Code, up_to: int | None, max_effort: float, message_weights: bool) -> Iterator[Any]:
    from seqdec_plugins.weights import counting
    from seqdec_plugins.weights.message_weights import count_message_weights

    count = count_message_weights if message_weights else counting.count_weights
    return count(code, up_to, max_effort)


@hookimpl
def low_weight_words(code: Code) -> tuple[Any, bool]:
    from seqdec_plugins.weights import low_weight_words

    return low_weight_words.low_weight_words(code)


@hookimpl
def count_paths(code: Code, llr: Any) -> Any:
    from seqdec_plugins.bounds import forecast

    return forecast.count_paths(code, llr)


@hookimpl
def model_effort(decoder: Decoder, ebn0_db: float, seed: int) -> tuple[Any, Any] | None:
    from seqdec_plugins.bounds import forecast

    for name in forecast.DECODERS:
        if decoder.name == name and type(decoder) is index.load(index.PLUGINS["decoder"][name]):
            if not forecast.MODELLED_OPTIONS.get(name, {}).items() <= dict(decoder.options).items():
                return None
            return forecast.model_effort(name, decoder.code, ebn0_db, seed)
    return None


@hookimpl
def trace_search(decoder: Decoder, llr: Any, message: Any, max_steps: int) -> dict[str, Any] | None:
    from seqdec_plugins.traces.code_tree import trace_gda
    from seqdec_plugins.traces.trellis import trace_trellis

    tracers = {"simplified-gda": trace_gda, "gda": trace_gda, "mlsda": trace_trellis, "stack": trace_trellis}
    if decoder.name in tracers and type(decoder) is index.load(index.PLUGINS["decoder"][decoder.name]):
        return tracers[decoder.name](decoder, llr, message, max_steps)
    return None
