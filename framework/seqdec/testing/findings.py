"""This module applies the checks to a plugin, and collects what they find."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from seqdec.applicable import require_code
from seqdec.code.base import Code
from seqdec.errors import SeqdecError, suggest
from seqdec.files.options import parse_options
from seqdec.files.yaml.reader import read_mapping
from seqdec.plugin import label_of
from seqdec.registry.discovery import registry
from seqdec.registry.loading import load_code, refuse_matrix
from seqdec.testing import bound_checks, channel_checks, code_checks, decoder_checks, stream_checks
from seqdec.testing.common import NOT_APPLICABLE, Note, Suite

_CONVOLUTIONAL = {"family": "convolutional", "generators": [15, 17], "message_bits": 10}
# The rows and columns of a 4 x 4 array have even parity, and any seven of these checks imply the eighth.
_SPARSE = {
    "name": "sparse checks, one redundant",
    "family": "linear",
    "parity_check": [
        *([int(bit // 4 == row) for bit in range(16)] for row in range(4)),
        *([int(bit % 4 == column) for bit in range(16)] for column in range(4)),
    ],
}
SMALL_CODES: list[Any] = [
    "hamming7",
    "golay24",
    {"name": "first bits dependent", "family": "linear", "generator": ["00110101", "11010011", "11101000"]},
    {**_CONVOLUTIONAL, "name": "zero tail"},
    {**_CONVOLUTIONAL, "name": "punctured and inverted", "puncture": "1110", "invert": "01"},
    {**_CONVOLUTIONAL, "name": "recursive", "feedback": 15},
    {**_CONVOLUTIONAL, "name": "tail-biting", "termination": "tail-biting"},
    {**_CONVOLUTIONAL, "name": "truncated", "termination": "truncated"},
    {**_CONVOLUTIONAL, "name": "two inputs", "generators": [[3, 1, 3], [1, 4, 7]]},
    {**_CONVOLUTIONAL, "name": "with a CRC", "crc": {"polynomial": "x^3 + x + 1", "initial": 5}},
    {
        "name": "shortened, punctured and repeated",
        "family": "reed-muller",
        "order": 2,
        "variables": 4,
        "shorten": 2,
        "send": [*range(13, 0, -1), 3, 4, 4],
    },
    _SPARSE,
]
# Only for a plugin that takes none of the others.
_TURBO = {"family": "turbo", "generators": 5, "feedback": 7, "interleaver": [3, 7, 0, 5, 2, 6, 1, 4]}


class Finding(NamedTuple):
    check: str
    subject: str
    problem: str | None
    note: str | None = None


def findings_for(spec: dict[str, Any], codes: Iterable[Any] | None) -> list[Finding]:
    """Return the findings for whatever has this name. The other keys are its options."""
    options, entries = dict(spec), registry().entries
    name = options.pop("name").strip()
    key = name.lower()
    kinds = registry().kinds_named(key)
    if options and len(kinds) > 1:  # As with the family and the decoder `turbo`: the options tell which.
        kinds = [kind for kind in kinds if _takes(kind, key, options)] or kinds
    findings = []
    if "decoder" in kinds:
        findings += of_decoder(key, options, codes)
    if "bound" in kinds:
        findings += of_bound(key, options, codes)
    if "channel" in kinds:
        findings += of_channel(key, options, codes)
    if "family" in kinds:
        for member in [{"family": key, **options}] if options else codes or _members(key):
            findings += of_code(member)
    if "code" in kinds or key.endswith((".yaml", ".yml", ".json")):
        findings += of_code({"name": name, **options})
    if not findings:
        refuse_matrix(name, Path())
        if key.endswith(".py"):
            raise SeqdecError(
                "this command finds only installed plugins. In a script, pass the class to check_decoder, or "
                "another function of seqdec.testing"
            )
        names = {known for kind, found in entries.items() if kind != "experiment" for known in found}
        raise SeqdecError(f"nothing is named {name!r}. {suggest(name, sorted(names))}")
    return findings


def _takes(kind: str, name: str, options: dict[str, Any]) -> bool:
    return kind in ("code", "experiment") or any(
        option in plugin_class(kind, name).Options.model_fields for option in options
    )


def _members(family: str) -> list[Any]:
    small = [*SMALL_CODES, *[_TURBO] * (not registry().has_yielded("family", "turbo"))]
    members: list[Any] = [code for code in small if isinstance(code, dict) and code["family"] == family]
    members += [
        name
        for name, entry in registry().entries["code"].items()
        if read_mapping(entry.value).get("family") == family
        and not (entry.yields and registry().has_yielded("family", family))
    ]
    if not members:
        raise SeqdecError(
            f"the catalogue has no code of this family; give its keys, as in {family}(KEY=VALUE), or --code"
        )
    return members


def of_code(code: Any) -> list[Finding]:
    loaded = _code(code)
    return _apply(code_checks.CHECKS, label_of(loaded), loaded)


def of_channel(channel: Any, options: dict[str, Any], codes: Iterable[Any] | None) -> list[Finding]:
    built = plugin_class("channel", channel)(**options)
    lengths = channel_checks.lengths_for(built, [*map(_code, codes or [])])
    return [
        found for length in lengths for found in _apply(channel_checks.CHECKS, label_of(built), built, length)
    ]


def of_decoder(decoder: Any, options: dict[str, Any], codes: Iterable[Any] | None) -> list[Finding]:
    plugin = plugin_class("decoder", decoder)
    suite = [*decoder_checks.CHECKS, *stream_checks.CHECKS]
    findings = _on_codes(suite, plugin, options, codes, lambda code: plugin(code, **options))
    if not {found.check for found in findings} & {"clean frames decode", "can be built"}:
        findings.append(Finding("clean frames decode", "every code", "it declined all frames without noise"))
    return findings


def of_bound(bound: Any, options: dict[str, Any], codes: Iterable[Any] | None) -> list[Finding]:
    plugin = plugin_class("bound", bound)
    return _on_codes(bound_checks.CHECKS, plugin, options, codes, lambda code: plugin(**options))


def _code(code: Any) -> Code:
    return code if isinstance(code, Code) else load_code(code)


def plugin_class(kind: str, plugin: Any) -> Any:
    return plugin if isinstance(plugin, type) else registry().find(kind, plugin).value


def _on_codes(
    suite: Suite,
    plugin: Any,
    options: dict[str, Any],
    codes: Iterable[Any] | None,
    build: Callable[[Code], Any],
) -> list[Finding]:
    parse_options(plugin.Options, options)
    findings: list[Finding] = []
    for spec in codes or [*SMALL_CODES, _TURBO]:
        if spec is _TURBO and (findings or registry().has_yielded("family", "turbo")):
            break
        code = _code(spec)
        try:
            built = build(code)
            require_code(built, code)
        except SeqdecError:
            if codes:
                raise
            continue
        except Exception as error:
            new = [Finding("can be built", label_of(code), f"raised {error!r}")]
        else:
            new = _apply(suite, label_of(code), built, code)
        if spec is _SPARSE and findings:
            # Release 0.2.0 lacked this code, and a plugin that passed then must still pass.
            new = [found._replace(problem=None, note=found.problem or found.note) for found in new]
        findings += new
    if not findings:
        raise SeqdecError(
            f"{plugin.name} takes none of the standard small codes; name a code that it does take"
        )
    return findings


def _apply(suite: Suite, subject: str, *arguments: Any) -> list[Finding]:
    findings = []
    for check in suite:
        try:
            problem = check(*arguments)
        except Exception as error:
            problem = str(error) if isinstance(error, SeqdecError) else f"raised {error!r}"
        if problem is not NOT_APPLICABLE:
            verdict = (None, str(problem)) if isinstance(problem, Note) else (problem, None)
            findings.append(Finding(check.__name__.replace("_", " "), subject, *verdict))
    return findings
