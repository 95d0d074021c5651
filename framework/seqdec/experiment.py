"""An experiment file: its schema, and its resolution into plugins that fit together."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, WithJsonSchema, model_validator

from seqdec.derived.families import family_of
from seqdec.errors import SeqdecError, quote, suggest
from seqdec.files.entries import Entries, Place
from seqdec.files.options import Options, parse_options
from seqdec.files.references import Reference, read_references
from seqdec.files.sweep import parse_sweep
from seqdec.files.yaml_reader import read_mapping
from seqdec.interfaces.applicable import require_channel, require_code
from seqdec.interfaces.bound import Bound
from seqdec.interfaces.channel import Channel, axes_of, parameter_value
from seqdec.interfaces.code import Code
from seqdec.interfaces.decoder import Decoder
from seqdec.interfaces.labels import distinct_labels
from seqdec.interfaces.plugin import definition_of, label_of
from seqdec.registry.discovery import registry
from seqdec.registry.loading import find_file, load_bound, load_channel, load_code, load_decoder
from seqdec.results.model import TARGET_ERROR_RATE, Membership
from seqdec.results.tally import Tally

_MAX_NESTING = 8
_CODE_KEYS = {"code", "codes"}

Source = str | PathLike[str] | Mapping[str, Any]


class Stop(Options):
    """A point stops when all its targets are met, or at either maximum."""

    frame_errors: int | None = Field(None, ge=1)
    """Go on until this many frames are wrong."""
    effort_precision: float | None = Field(None, gt=0, lt=1)
    """Go on until the standard error of the mean effort is this share of it."""
    min_frames: int = Field(1, ge=0, le=10**18)
    """Never stop before this many frames. With effort_precision, 1000 by default."""
    max_frames: int = Field(10**6, ge=1, le=10**18)
    """Stop here, even short of the targets."""
    max_total_effort: int | None = Field(None, ge=1, le=10**18)
    """Stop once the frames together have cost this much, even short of the targets and of min_frames."""

    @model_validator(mode="after")
    def _settle_limits(self) -> Self:
        if "max_frames" not in self.model_fields_set:
            self.__dict__["max_frames"] = max(self.max_frames, self.min_frames)
        # Effort is heavy-tailed, so a few frames give a standard error that is too small.
        if self.effort_precision and "min_frames" not in self.model_fields_set:
            self.__dict__["min_frames"] = min(1000, self.max_frames)
        if self.min_frames > self.max_frames:
            raise ValueError(f"min_frames ({self.min_frames}) is above max_frames ({self.max_frames})")
        return self

    def frames_allowed(self, tally: Tally) -> float:
        """How many frames the maxima will allow, by the counts so far."""
        if self.max_total_effort and tally.effort_sum:
            return min(self.max_frames, tally.frames * (self.max_total_effort / tally.effort_sum))
        return self.max_frames

    def frames_needed(self, tally: Tally) -> float:
        """How many frames the targets will take, by the counts so far; once met, no more than those."""
        needs = []
        if self.frame_errors:
            needs.append(tally.frames * (self.frame_errors / max(tally.frame_errors, 0.5)))
        if self.effort_precision:
            error = (tally.effort_stderr or 0) / (tally.effort_mean or 1)
            needs.append(max(2, tally.frames * (error / self.effort_precision) ** 2))
        return max(self.min_frames, 1, *needs) if needs else self.max_frames


class ExperimentKeys(Options):
    """An experiment, apart from its sweep, whose key depends on the channel."""

    description: str = ""
    """One line for lists and reports."""
    code: Any = None
    """A catalogue name, a file, a mapping with name and keys to override, or a whole definition."""
    codes: Any = None
    """In place of code: several to compare. A mapping may also have a label, and its own keys of stop."""
    target_error_rate: float = Field(TARGET_ERROR_RATE, gt=0, lt=1)
    """The frame error rate at which codes are compared."""
    channel: Any = "awgn"
    """A name, or a mapping with name and options."""
    decoders: Any = ("ml",)
    """Each is a name, or a mapping with name and options."""
    bounds: Any = ()
    """Each is a name, or a mapping with name and options."""
    stop: Any = None
    """When a point has enough frames. By default, at 100 frame errors."""
    seed: int = Field(0, ge=0, lt=2**64)
    """The same seed gives the same frames."""
    reference: Any = ()
    """CSV files of published points to overlay."""


class SuiteKeys(Options):
    description: str = ""
    """One line for lists."""
    experiments: Annotated[list[Any], Field(min_length=1), WithJsonSchema({"type": "array"})]
    """Each is a name or a file, a mapping with name and keys to override, or a whole experiment."""


@dataclass(frozen=True)
class Experiment:
    name: str
    description: str
    code: Code
    channel: Channel
    axis: str
    points: list[float]
    decoders: list[Decoder]
    bounds: list[Bound]
    stop: Stop
    seed: int
    references: list[Reference]
    comparison: Membership | None
    skipped: list[str]

    def ebn0_db(self, point: float) -> float | None:
        if self.axis == "esn0_db":
            return point - 10 * math.log10(self.code.rate)
        return point if self.axis == "ebn0_db" else None

    def resolved(self) -> dict[str, Any]:
        """The experiment with every default filled in, and no reference to another file."""
        return {
            "description": self.description,
            "code": definition_of(self.code),
            "channel": definition_of(self.channel),
            self.axis: self.points,
            "decoders": [definition_of(decoder) for decoder in self.decoders],
            "bounds": [definition_of(bound) for bound in self.bounds],
            "stop": self.stop.model_dump(exclude_none=True),
            "seed": self.seed,
        }


@dataclass(frozen=True)
class Comparison:
    """An experiment with `codes`: one for each, on the same sweep."""

    name: str
    members: list[Experiment]


def load_experiments(
    source: Source, code_overrides: Mapping[str, Any]
) -> Experiment | Comparison | list[Experiment | Comparison]:
    """One experiment, or those of a suite. Everything is checked here, before any work starts."""
    name, entries = _read(source, Path())
    if "experiments" not in entries:
        return _resolve(name, entries, code_overrides)
    return [_resolve(*member, code_overrides) for member in _members(entries, 0)]


def _members(suite: Entries, depth: int) -> list[tuple[str, Entries]]:
    """The name and keys of each experiment of a suite, and of the suites that it lists."""
    members = []
    for member in parse_options(SuiteKeys, suite).experiments:
        with suite.locating("experiments"):
            if depth > _MAX_NESTING:
                raise SeqdecError("a suite lists itself, or suites are nested too deeply")
            keys = Entries(member if isinstance(member, Mapping) else {"name": member})
            name, base = _base_of(keys.pop("name", None), keys, suite.folder("experiments"))
        found = _members(base, depth + 1) if "experiments" in base else [(name, base)]
        for name, base in found:
            for key in _CODE_KEYS if keys.keys() & _CODE_KEYS else ():
                base.pop(key, None)
            members.append((name, Entries(base, keys)))
    return members


def _base_of(name: Any, keys: Entries, folder: Path) -> tuple[str, Entries]:
    """The experiment that a suite's entry overrides. With a code it needs none, and `name` is a title."""
    if name is None:
        if "codes" in keys:
            return "comparison", Entries()
        if "code" not in keys:
            raise SeqdecError(
                "an entry needs the 'name' of an experiment, or a 'code' and a sweep of its own"
            )
        code = Entries(keys["code"]) if isinstance(keys["code"], Mapping) else {"name": keys["code"]}
        title = code.get("name") or code.get("family")
        return Path(title).stem if isinstance(title, str) else "experiment", Entries()
    if keys.keys() & _CODE_KEYS:
        try:
            find_file("experiment", str(name), folder)
        except SeqdecError:
            if not suggest(str(name), registry().entries["experiment"]).startswith("Did"):  # Else a slip.
                return str(name), Entries()
    return _read(str(name), folder)


def _read(source: Source, folder: Path) -> tuple[str, Entries]:
    if isinstance(source, Mapping):
        return "experiment", Entries(source)
    if not isinstance(source, str | PathLike):
        raise SeqdecError(f"expected an experiment's name, file or mapping, got {quote(source)}")
    path = find_file("experiment", source, folder)
    return path.stem, read_mapping(path)


def _resolve(name: str, entries: Entries, code_overrides: Mapping[str, Any]) -> Experiment | Comparison:
    axes = {axis for entry in registry().entries["channel"].values() for axis in axes_of(entry.value)}
    with entries.locating():
        if "family" in entries:
            raise SeqdecError("this is a code, not an experiment; name it under the 'code' key of one")
        for key in entries:
            if key not in (known := [*ExperimentKeys.model_fields, *axes]):
                raise SeqdecError(f"unknown key. {suggest(key, known)}", key=key)
    sweeps = {axis: entries.pop(axis) for axis in list(entries) if axis in axes}
    keys = parse_options(ExperimentKeys, entries)

    codes, own_stops = (
        ({name: _only_code(keys, entries, code_overrides)}, {})
        if keys.codes is None
        else _codes(keys, entries, code_overrides)
    )
    with entries.locating("channel"):
        channel = load_channel(keys.channel)
    with entries.locating():
        if len(sweeps) != 1 or not sweeps.keys() <= set(axes_of(channel)):
            choices = ", ".join(axes_of(channel))
            found = ", ".join(sweeps) or "none"
            raise SeqdecError(f"{channel.name} is swept by one of the keys {choices}; found {found}")
    [axis] = sweeps
    with entries.locating(axis):
        points = parse_sweep(sweeps[axis])
        for code in codes.values():
            for point in points:
                parameter_value(channel, axis, point, code.rate)

    def decoder_for(spec: Any, code: Code) -> Decoder:
        require_channel(decoder := load_decoder(spec, code), channel)
        return decoder

    def bound_for(spec: Any, code: Code) -> Bound:
        require_channel(bound := load_bound(spec), channel)
        require_code(bound, code)
        if axis not in ("ebn0_db", "esn0_db"):
            raise SeqdecError(f"{bound.name} needs a sweep by SNR, not by {axis}")
        return bound

    skipped: dict[str, list[str]] = {label: [] for label in codes}
    with entries.locating("decoders"):
        decoders = _fitting(keys.decoders, codes, decoder_for, skipped)
    with entries.locating("bounds"):
        bounds = _fitting(keys.bounds, codes, bound_for, skipped)
        if not any([*decoders.values(), *bounds.values()]):
            raise SeqdecError("there is neither a decoder nor a bound")
    with entries.locating("stop"):
        _stop(keys.stop)
    with entries.locating("codes"):
        stops = {label: _stop(keys.stop, own_stops.get(label)) for label in codes}
    with entries.locating("reference"):
        specs = keys.reference if isinstance(keys.reference, list | tuple) else [keys.reference]
        references = [
            found for spec in specs for found in read_references(spec, entries.folder("reference"), axis)
        ]
    membership = None if keys.codes is None else Membership(name, list(codes), keys.target_error_rate)
    members = [
        Experiment(
            name=label,
            description=keys.description,
            code=code,
            channel=channel,
            axis=axis,
            points=points,
            decoders=decoders[label],
            bounds=bounds[label],
            stop=stops[label],
            seed=keys.seed,
            references=references,
            comparison=membership,
            skipped=skipped[label],
        )
        for label, code in codes.items()
    ]
    return Comparison(name, members) if membership else members[0]


def _stop(shared: Any, own: Any = None) -> Stop:
    for keys in (shared, own):
        if not isinstance(keys, Mapping | None):
            raise SeqdecError(
                f"expected a mapping such as {{max_frames: 1e4}}, got {quote(keys)}", key="stop"
            )
    return parse_options(Stop, Entries(shared or {"frame_errors": 100}, own or {}))


def _fitting(
    specs: Any, codes: dict[str, Code], load: Callable[[Any, Code], Any], skipped: dict[str, list[str]]
) -> dict[str, list[Any]]:
    """For each code, the plugins that take it. The others' reasons join `skipped`."""
    fitting: dict[str, list[Any]] = {label: [] for label in codes}
    for spec in _listed(specs):
        refusals = []
        for label, code in codes.items():
            try:
                fitting[label].append(load(spec, code))
            except SeqdecError as refusal:
                refusals.append(refusal)
                skipped[label].append(refusal.args[0].rstrip("."))
        if len(refusals) == len(codes):
            raise refusals[0]
    return {label: _distinct(plugins) for label, plugins in fitting.items()}


def _only_code(keys: ExperimentKeys, entries: Entries, overrides: Mapping[str, Any]) -> Code:
    with entries.locating("code"):
        if keys.code is None:
            raise SeqdecError("this key is required, or else 'codes'")
        if isinstance(keys.code, list | tuple):
            raise SeqdecError("expected one code. To compare several, write 'codes'")
        code = _code(keys.code, entries.places.get("code"), overrides)
    with entries.locating("target_error_rate"):
        if "target_error_rate" in keys.model_fields_set:
            raise SeqdecError("it is for comparing codes: write 'codes', even for one")
    return code


def _codes(
    keys: ExperimentKeys, entries: Entries, overrides: Mapping[str, Any]
) -> tuple[dict[str, Code], dict[str, Any]]:
    """By label: the codes, and their own stop keys."""
    with entries.locating("codes"):
        if keys.code is not None:
            raise SeqdecError("give 'code' or 'codes', not both")
        if not (listed := _listed(keys.codes)):
            raise SeqdecError("expected a list of codes, got none")
        specs = [Entries(spec) if isinstance(spec, Mapping) else spec for spec in listed]
        given = [spec.pop("label", None) if isinstance(spec, Entries) else None for spec in specs]
        stops = [spec.pop("stop", None) if isinstance(spec, Entries) else None for spec in specs]
        codes = [copy.copy(_code(spec, entries.places.get("codes"), overrides)) for spec in specs]
        labelled: dict[str, Code] = {}
        for code, own, title in zip(codes, given, distinct_labels(codes), strict=True):
            code.title = title
            if (label := title if own is None else str(own)) in labelled:
                raise SeqdecError(f"two codes have the label {quote(label)}")
            labelled[label] = code
    return labelled, dict(zip(labelled, stops, strict=True))


def _code(spec: Any, place: Place | None, overrides: Mapping[str, Any]) -> Code:
    if isinstance(spec, Code):
        if registry().find("family", spec.name).value is not family_of(type(spec)):
            raise SeqdecError(f"workers build their own copy, so {type(spec).__name__} must be registered")
        return spec
    given = Entries(spec if isinstance(spec, Mapping) else {"name": spec})
    if place:
        given.places.setdefault("name", place)
    try:
        return load_code(given, **overrides)
    except SeqdecError as error:
        if error.key in Entries(overrides):
            error.place = "--set, which changes the code"
        raise


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def _distinct(plugins: list[Any]) -> list[Any]:
    labels = [label_of(plugin) for plugin in plugins]
    for label in labels:
        if labels.count(label) > 1:
            raise SeqdecError(f"{label} is listed twice")
    return plugins
