"""Resolving an experiment loads the plugins that its keys name, and checks that they fit together."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

from seqdec.applicable import channel_refusal, require_channel, require_code
from seqdec.bound import Bound
from seqdec.channel import Channel, axes_of, has_sufficient_llr, parameter_value
from seqdec.code.base import Code
from seqdec.code.families import family_of
from seqdec.code.labels import distinct_labels
from seqdec.decoder.base import Decoder
from seqdec.decoder.symbols import is_joint, require_lists
from seqdec.errors import SeqdecError, quote, suggest
from seqdec.experiment.keys import ExperimentKeys, RareEvents, Stop
from seqdec.experiment.labels import distinct_names, take_label
from seqdec.experiment.model import Comparison, Experiment
from seqdec.files.options import parse_options
from seqdec.files.references import read_references
from seqdec.files.sweep import parse_sweep
from seqdec.files.yaml.entries import Entries, Place
from seqdec.registry.discovery import registry
from seqdec.registry.loading import load_bound, load_channel, load_code, load_decoder
from seqdec.results.model import Membership

MAX_LISTED, _MAX_POINTS = 1000, 100_000


def resolve(name: str, entries: Entries, code_overrides: Mapping[str, Any]) -> Experiment | Comparison:
    axes = {axis for entry in registry().entries["channel"].values() for axis in axes_of(entry.value)}
    with entries.locating():
        if "family" in entries:
            raise SeqdecError("this is a code, not an experiment; name it under the 'code' key of one")
        for key in entries:
            if key not in (known := [*ExperimentKeys.model_fields, *axes]):
                raise SeqdecError(f"unknown key. {suggest(key, known)}", key=key)
    sweeps = {axis: entries.pop(axis) for axis in list(entries) if axis in axes}
    keys = parse_options(ExperimentKeys, entries)

    for key in ("codes", "decoders", "bounds"):
        with entries.locating(key):
            if (count := len(_listed(getattr(keys, key)))) > MAX_LISTED:
                raise SeqdecError(f"it lists {count:,}, and the limit is {MAX_LISTED:,}")
    codes, own_stops = (
        ({name: _only_code(keys, entries, code_overrides)}, {})
        if keys.codes is None
        else _codes(keys, entries, code_overrides)
    )
    with entries.locating("channel"):
        channel = load_channel(keys.channel)
        refusals = {
            label: error for label, code in codes.items() if (error := channel_refusal(channel, code))
        }
        if len(refusals) == len(codes):
            raise next(iter(refusals.values()))
    with entries.locating():
        if len(sweeps) != 1 or not sweeps.keys() <= set(axes_of(channel)):
            choices = ", ".join(axes_of(channel))
            found = ", ".join(sweeps) or "none"
            raise SeqdecError(f"{channel.name} is swept by one of the keys {choices}; found {found}")
    [axis] = sweeps
    with entries.locating(axis):
        points = parse_sweep(sweeps[axis])
        curves = len(codes) * (len(_listed(keys.decoders)) + len(_listed(keys.bounds)))
        if curves * len(points) > _MAX_POINTS:
            raise SeqdecError(
                f"{len(points):,} points on {curves:,} curves are past the limit of {_MAX_POINTS:,} in all"
            )
        for code in codes.values():
            for point in points:
                parameter_value(channel, axis, point, code.rate)

    def decoder_for(spec: Any, code: Code) -> Decoder:
        require_channel(decoder := load_decoder(spec, code), channel)
        if is_joint(decoder) and not has_sufficient_llr(channel):
            if type(channel).send_symbols is Channel.send_symbols:
                raise SeqdecError(
                    f"joint decoding needs the costs of symbols, and {channel.name} has no send_symbols"
                )
            require_lists(decoder)
        return decoder

    def bound_for(spec: Any, code: Code) -> Bound:
        require_channel(bound := load_bound(spec), channel)
        require_code(bound, code)
        if axis not in ("ebn0_db", "esn0_db"):
            raise SeqdecError(f"{bound.name} needs a sweep by SNR, not by {axis}")
        return bound

    skipped = {label: [str(refusals[label]).rstrip(".")] if label in refusals else [] for label in codes}
    carried = {label: code for label, code in codes.items() if label not in refusals}
    with entries.locating("decoders"):
        decoders, decoder_labels = _fitting("decoder", keys.decoders, carried, decoder_for, skipped)
    with entries.locating("bounds"):
        bounds, bound_labels = _fitting("bound", keys.bounds, carried, bound_for, skipped)
        if not any([*decoders.values(), *bounds.values()]):
            raise SeqdecError("there is neither a decoder nor a bound")
    with entries.locating("stop"):
        _stop(keys.stop)
    with entries.locating("codes"):
        stops = {label: _stop(keys.stop, own_stops.get(label)) for label in codes}
    with entries.locating("rare_events"):
        rare_events = _rare_events(keys.rare_events, channel)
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
            decoders=decoders.get(label, []),
            bounds=bounds.get(label, []),
            stop=stops[label],
            seed=keys.seed,
            references=references,
            comparison=membership,
            skipped=list(dict.fromkeys(skipped[label])),
            rare_events=rare_events,
            labels={
                key: given[label]
                for key, given in (("decoders", decoder_labels), ("bounds", bound_labels))
                if given.get(label)
            },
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


def _rare_events(keys: Any, channel: Channel) -> RareEvents | None:
    if keys is None or keys is False:
        return None
    if keys is not True and not isinstance(keys, Mapping):
        raise SeqdecError(f"expected true, or a mapping such as {{precision: 0.1}}, got {quote(keys)}")
    if not _sends_as(channel, gaussian := load_channel()):
        raise SeqdecError(
            f"rare events are estimated only on the channel {gaussian.name}, and not on {channel.name}"
        )
    return parse_options(RareEvents, Entries({} if keys is True else keys))


def _sends_as(channel: Channel, other: Channel) -> bool:
    """Return whether the two make their LLRs by the very same methods, whatever their names.

    Estimates of rare events draw their own noise, by the law of the default channel: BPSK in Gaussian noise.
    No sample of a channel's output could stand in for this test, since what it does once in 1e9 bits counts.
    """
    return channel.parameter == other.parameter and all(
        getattr(type(channel), method) is getattr(type(other), method)
        for method in ("transmit", "parameter_at", "send")
    )


def _fitting(
    kind: str,
    specs: Any,
    codes: dict[str, Code],
    load: Callable[[Any, Code], Any],
    skipped: dict[str, list[str]],
) -> tuple[dict[str, list[Any]], dict[str, dict[str, str]]]:
    """Return for each code the plugins that take it, and their labels. The others' reasons join `skipped`."""
    fitting: dict[str, list[Any]] = {label: [] for label in codes}
    for listed in _listed(specs):
        spec, given = take_label(kind, listed)
        refusals = []
        for label, code in codes.items():
            try:
                fitting[label].append((load(spec, code), given))
            except SeqdecError as refusal:
                refusals.append(refusal)
                skipped[label].append(refusal.args[0].rstrip("."))
        if len(refusals) == len(codes):
            raise refusals[0]
    plugins = {label: [plugin for plugin, _ in pairs] for label, pairs in fitting.items()}
    return plugins, {label: distinct_names(pairs) for label, pairs in fitting.items()}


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
    """Return the codes, and their own stop keys, each by its label."""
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
