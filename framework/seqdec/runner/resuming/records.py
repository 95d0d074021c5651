"""An experiment resumes from those of a folder's records that it would count again."""

import itertools
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

from seqdec.code.base import NOTE_KEYS, Code
from seqdec.compat.names import effort_unit_of
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.experiment.model import Experiment
from seqdec.files.options import parse_options
from seqdec.plugin import Plugin, definition_of, label_of
from seqdec.results.model import Simulation, StoredResults
from seqdec.results.store import FolderTaken
from seqdec.runner.recipes import revision_of
from seqdec.runner.resuming.stored_run_check import OtherFrames, StoredRunCheck


def _settled(definition: dict[str, Any], plugin: Plugin) -> dict[str, Any]:
    """Return a definition as `plugin` reads it, with defaults for options added since it was stored."""
    options = dict(definition)
    name = {(key := "family" if isinstance(plugin, Code) else "name"): options.pop(key, None)}
    if name[key] == plugin.name:
        with suppress(SeqdecError):
            options = parse_options(plugin.Options, options).model_dump(mode="json")
    notes = NOTE_KEYS if isinstance(plugin, Code) else ()
    return name | {key: value for key, value in options.items() if key not in notes}


def defines(definition: dict[str, Any], plugin: Plugin) -> bool:
    return _settled(definition, plugin) == _settled(definition_of(plugin), plugin)


def resumable(stored: StoredResults, experiment: Experiment) -> StoredResults:
    """Return all the stored rows. Those that may be resumed have the label of the experiment's decoder."""
    _require_same_setting(stored, experiment)
    check = StoredRunCheck(stored, experiment.code, experiment.channel)
    try:
        check.require_same_frames(stored.simulations)
    except OtherFrames as difference:
        raise FolderTaken(f"{stored.folder} holds results for {difference}") from None
    for decoder in experiment.decoders:
        records, labels = _sorted_out(stored.simulations, decoder, check)
        estimated = {
            name: [
                replace(row, decoder=label)
                for row in getattr(stored, name)
                if (label := labels.get(row.decoder, row.decoder))
            ]
            for name in ("estimates", "effort_tails", "series")
        }
        stored = replace(stored, simulations=records, **estimated)  # type: ignore[arg-type]
    return stored


def _require_same_setting(stored: StoredResults, experiment: Experiment) -> None:
    def setting(resolved: dict[str, Any], axis: str) -> dict[str, Any]:
        keys = {
            f"{part} {key}": value
            for part in ("code", "channel")
            for key, value in _settled(resolved.get(part, {}), getattr(experiment, part)).items()
        }
        return keys | {"seed": resolved.get("seed"), "sweep": axis}

    before, now = setting(stored.experiment, stored.axis), setting(experiment.resolved(), experiment.axis)
    for key in before | now:
        if before.get(key) != now.get(key):
            values = f" ({before.get(key)}, now {now.get(key)})"
            raise FolderTaken(
                f"{stored.folder} holds results for another {key}{values * (len(values) < 100)}"
            )


def _sorted_out(
    records: list[Simulation], decoder: Decoder, check: StoredRunCheck
) -> tuple[list[Simulation], dict[str, str | None]]:
    """Give the decoder's label to the rows that it would count again, and to no others.

    Also returns each changed label's successor. Rows without a counted frame to judge them by have none.
    """
    label = label_of(decoder)
    own: dict[str, list[Simulation]] = {}
    for record in sorted(records, key=lambda record: record.earlier):
        if record.frames and defines(record.definition, decoder):
            own.setdefault(record.decoder, []).append(record)
    # A curve is one decoder's, so all its points must agree. After a downgrade, earlier rows do again.
    same = next(
        (name for name, rows in own.items() if all(check.same_decoder(row, decoder) for row in rows)), None
    )
    labels = {record.decoder for record in records}
    number = next(number for number in itertools.count(1) if _earlier(label, number) not in labels)
    if same != label and any(record.frames for record in records if record.decoder == label):
        warnings.warn(
            f"{label} now answers or counts differently than in {check.stored.folder}, so it "
            f"{'goes back to its earlier' if same else 'starts new'} rows. "
            f"The others are kept as '{_earlier(label, number)}', and seqdec report shows both",
            SeqdecWarning,
            stacklevel=2,
        )
    if same and any(check.counter_names(row, decoder) for row in own[same] if not row.counters):
        warnings.warn(
            f"{label} has counters that some of its rows in {check.stored.folder} were counted without. "
            "Those rows go on without them; to count them at every point, run in another folder",
            SeqdecWarning,
            stacklevel=2,
        )
    today: dict[str, Any] = {
        "definition": definition_of(decoder),
        "effort_unit": effort_unit_of(decoder),
        "revision": revision_of("decoder", type(decoder)),
    }
    kept = []
    for record in records:
        if record.decoder == same:
            record = check.with_digests(record, decoder) if record.frames else record
            kept.append(replace(record, decoder=label, earlier=0, exact=decoder.exact, **today))
        elif record.decoder != label:
            kept.append(record)
        elif record.frames:
            kept.append(replace(record, decoder=_earlier(label, number), earlier=number))
    counted = any(record.frames for record in records if record.decoder == label)
    return kept, {label: _earlier(label, number) if counted else None} | ({same: label} if same else {})


def _earlier(label: str, number: int) -> str:
    return f"{label} [earlier {number}]"
