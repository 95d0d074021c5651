"""An experiment's jobs, starting from whatever a folder already holds."""

import hashlib
import json
import platform
from dataclasses import replace
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from seqdec.experiment import Experiment
from seqdec.interfaces.bound import quantity_of
from seqdec.interfaces.code import NOTE_KEYS
from seqdec.interfaces.plugin import definition_of, label_of, summary_of
from seqdec.results.model import BoundValue, Results, Simulation, Subject
from seqdec.results.store import FILE_NAME, FolderTaken, load_results
from seqdec.runner.jobs import BoundJob, Job, SimulationJob
from seqdec.runner.recipes import Recipe
from seqdec.runner.tasks import Chunk, Evaluation

Record = TypeVar("Record", Simulation, BoundValue)


class Plan:
    def __init__(self, experiment: Experiment, folder: Path | None) -> None:
        code, channel = Recipe.of(experiment.code), Recipe.of(experiment.channel)
        decoders, bounds = (
            [*map(Recipe.of, plugins)] for plugins in (experiment.decoders, experiment.bounds)
        )
        self.recipes = [code, channel, *decoders, *bounds]
        self.blank = _blank_results(experiment, code, channel, folder)
        self.stored = self.blank
        if folder and (folder / FILE_NAME).exists():
            self.stored = load_results(folder)
            self._require_same_frames()

        self.simulations = []
        for decoder, recipe in zip(experiment.decoders, decoders, strict=True):
            for point in experiment.points:
                simulation = Simulation(
                    decoder=label_of(decoder),
                    point=point,
                    ebn0_db=experiment.ebn0_db(point),
                    definition=definition_of(decoder),
                    revision=recipe.revision,
                    exact=decoder.exact,
                    message_bits=experiment.code.message_bits,
                )
                chunk = partial(Chunk, code, channel, recipe, experiment.axis, point, experiment.seed)
                simulation = self._resume(simulation)
                self.simulations.append(
                    SimulationJob(simulation, experiment.stop, experiment.code.codeword_bits, chunk)
                )

        self.bounds = []
        # Bounds are cheap beside simulation, so a stale one is simply computed again.
        spectrum = hashlib.sha256(
            json.dumps(self.blank.experiment["code"].get("spectrum")).encode()
        ).hexdigest()
        known = {(_key(value), value.revision): value for value in self.stored.bounds}
        for bound, recipe in zip(experiment.bounds, bounds, strict=True):
            for point in experiment.points:
                ebn0_db = experiment.ebn0_db(point)
                assert ebn0_db is not None
                value = BoundValue(
                    bound=label_of(bound),
                    point=point,
                    ebn0_db=ebn0_db,
                    definition=definition_of(bound),
                    revision=recipe.revision
                    + f" spectrum {spectrum[:8]}" * bool(experiment.code.options.spectrum),
                    quantity=quantity_of(bound),
                    decoder=bound.decoder(experiment.code),
                    proved=bool(bound.proved(experiment.code)),
                )
                value = known.get((_key(value), value.revision), value)
                self.bounds.append(BoundJob(value, Evaluation(code, recipe, ebn0_db)))

    @property
    def jobs(self) -> list[Job]:
        return [*self.simulations, *self.bounds]

    def results(self) -> Results:
        """What this experiment asks for."""
        return replace(
            self.blank,
            simulations=[job.record for job in self.simulations],
            bounds=[job.record for job in self.bounds],
        )

    def results_to_keep(self) -> Results:
        """The same, and the points and decoders that the folder held besides."""
        results = self.results()
        results.simulations = _with_others(results.simulations, self.stored.simulations)
        results.bounds = _with_others(results.bounds, self.stored.bounds)
        return results

    def _require_same_frames(self) -> None:
        before, now = _frame_identity(self.stored), _frame_identity(self.blank)
        if changed := [key for key in before | now if before.get(key) != now.get(key)]:
            key = changed[0]
            values = f" ({before.get(key)}, now {now.get(key)})"
            raise self._taken(f"another {key}{values if len(values) < 100 else ''}")

    def _resume(self, fresh: Simulation) -> Simulation:
        for record in self.stored.simulations:
            same_decoder = record.decoder == fresh.decoder or record.definition == fresh.definition
            if same_decoder and record.frames:
                if (record.revision, record.definition) != (fresh.revision, fresh.definition):
                    raise self._taken(
                        f"another version of {fresh.decoder} ({record.revision}, now {fresh.revision})"
                    )
                if record.point == fresh.point:
                    return replace(record, decoder=fresh.decoder)
        return fresh

    def _taken(self, difference: str) -> FolderTaken:
        return FolderTaken(f"{self.blank.folder} holds results for {difference}")


def _key(record: Simulation | BoundValue) -> tuple[str, float]:
    return json.dumps(record.definition, sort_keys=True), record.point


def _with_others(current: list[Record], stored: list[Record]) -> list[Record]:
    keys = set(map(_key, current))
    return current + [record for record in stored if _key(record) not in keys]


def _frame_identity(results: Results) -> dict[str, Any]:
    """All that decides which frames are sent."""
    experiment = results.experiment
    return {
        **{f"code {key}": value for key, value in experiment.get("code", {}).items() if key not in NOTE_KEYS},
        **{f"channel {key}": value for key, value in experiment.get("channel", {}).items()},
        "seed": experiment.get("seed"),
        "sweep": results.axis,
        "version of the code's family": results.code.revision,
        "version of the channel": results.channel.revision,
    }


def _blank_results(experiment: Experiment, code: Recipe, channel: Recipe, folder: Path | None) -> Results:
    versions = {name: metadata.version(name) for name in ("seqdec", "numpy", "scipy")}
    return Results(
        name=experiment.name,
        experiment=experiment.resolved(),
        software={**versions, "python": platform.python_version(), "machine": platform.machine()},
        code=Subject(label_of(experiment.code), code.revision, experiment.code.describe()),
        channel=Subject(
            label_of(experiment.channel), channel.revision, {"channel": summary_of(experiment.channel)}
        ),
        message_bits=experiment.code.message_bits,
        codeword_bits=experiment.code.codeword_bits,
        axis=experiment.axis,
        simulations=[],
        bounds=[],
        references=experiment.references,
        folder=folder,
    )
