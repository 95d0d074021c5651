"""`seqdec info`: what is known about a code."""

from typing import TYPE_CHECKING, Any

from seqdec.cli.common.applicable_plugins import applicable_plugins
from seqdec.cli.common.options import CodeArgument, FormatOption, SetOption, open_code
from seqdec.cli.common.output import Format, show, show_data, working

if TYPE_CHECKING:
    from seqdec.bound import Bound
    from seqdec.code.base import Code


def command(code: CodeArgument, format: FormatOption = Format.table, overrides: SetOption = None) -> None:
    """Show a code's sizes, generators and distances, the stages of ml, and the plugins that apply."""
    from seqdec.decoder.advice import DEFAULT_DECODER
    from seqdec.plugin import label_of
    from seqdec.registry.discovery import registry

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
            slow = slow | registry().ask("weight_facts", code=loaded)
    if format == Format.table:
        _show_facts(slow)
    with working("Trying the decoders and bounds"):
        decoders, bounds = applicable_plugins("decoder", loaded), applicable_plugins("bound", loaded)
    uses = {
        "decoders": [plugin.name for plugin in decoders[0]],
        "bounds": {plugin.name: _standing(plugin, loaded) for plugin in bounds[0]},
        "not_applicable": decoders[1] | bounds[1],
    }
    stages = next((decoder.stages for decoder in decoders[0] if decoder.name == DEFAULT_DECODER), ())
    if format == Format.table:
        in_turn = "\nthen ".join(map(_stage_in_words, stages)) or "none"
        _show_facts({f"stages_of_{DEFAULT_DECODER}": in_turn} | uses)
        _show_facts({"cost": "seqdec forecast estimates a decoder's effort and time"})
    else:
        document = quick | slow | uses | {"stages": [stage.name for stage in stages]}
        show_data(format, document, [document])


def _stage_in_words(stage: Any) -> str:
    options = stage.options.model_dump()
    if "max_effort" in options:
        return f"{stage.name}, with an effort of at most {options['max_effort']:,}"
    return f"{stage.name}, with " + ", ".join(f"{key}={value}" for key, value in options.items())


def _standing(bound: "Bound", code: "Code") -> str:
    from seqdec.bound import is_proved, kind_of

    proof = "proved" if is_proved(bound, code) else "estimate"
    return {
        "upper": proof,
        "floor": f"lower bound for this size ({proof})",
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
