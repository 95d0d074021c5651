"""Stored frames are made and decoded again, to see if today's plugins behave as those that counted them."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import metadata

from seqdec.channel import Channel
from seqdec.code.base import Code
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.registry.discovery import is_built_in
from seqdec.registry.loading import load_decoder
from seqdec.registry.reserved_names import is_reserved
from seqdec.results.model import Simulation, StoredResults
from seqdec.results.tally import KEPT_FIRST, listed_frames
from seqdec.runner.digests import Answer, answers_to, frame_digests, without_counters
from seqdec.runner.frames import FrameSource
from seqdec.runner.recipes import revision_of
from seqdec.runner.resuming import format1_check


class OtherFrames(SeqdecError):
    """The seed no longer gives the frames that were counted."""


def _repeats_itself(source: FrameSource, decoder: Decoder, answers: dict[int, Answer]) -> bool:
    """Return False for a decoder that draws random numbers, or whose answers depend on their batch."""
    return all(answers_to(source, decoder, [frame])[frame] == answer for frame, answer in answers.items())


def _changed_owner(record: Simulation, decoder: Decoder) -> bool:
    """A built-in and the plugin that it yields to are two decoders, even if the sampled frames agree."""
    now = revision_of("decoder", type(decoder))
    return not is_reserved("decoder", decoder.name) and is_built_in(record.revision) != is_built_in(now)


class StoredRunCheck:
    """A check of stored results against today's code, channel and decoders."""

    def __init__(self, stored: StoredResults, code: Code, channel: Channel) -> None:
        self.stored, self.code, self.channel = stored, code, channel
        self.answered: dict[tuple[str, float], dict[int, Answer]] = {}

    def source(self, record: Simulation) -> FrameSource:
        seed = self.stored.experiment["seed"]
        return FrameSource(self.code, self.channel, self.stored.axis, record.point, seed)

    def require_same_frames(self, records: Sequence[Simulation]) -> bool:
        """Raise OtherFrames if they differ. Return False if there is no telling, as only in format 1."""
        try:
            if digested := [record for record in records if record.digests]:
                same: bool | None = all(map(self._same_digests, digested))
            else:
                same = self._same_in_format1([record for record in records if record.frames])
        except Exception as error:
            raise SeqdecError(f"cannot make the frames of {self.stored.name} again: {error!r}") from error
        if same is False:
            raise OtherFrames(
                f"other frames than seed {self.stored.experiment['seed']} now gives ({self._cause()})"
            )
        return bool(same)

    def _same_digests(self, record: Simulation) -> bool:
        counted = {frame: digest for frame, (digest, _) in record.digests.items()}
        return frame_digests(self.source(record), counted) == counted

    def _same_in_format1(self, records: list[Simulation]) -> bool | None:
        if records and not format1_check.draws_as_released(self.channel.name):
            return False
        trials = [
            (record, self.source(record), answers)
            for record in records
            if (decoder := self._stored_decoder(record)) and (answers := self._answers(record, decoder))
        ]
        # A slight change to a third party's code or channel would look just like one to the decoder.
        suspect = any(not is_built_in(now) for _, _, now in self._changed_plugins())
        if not all(format1_check.same_failures(record, answers) for record, _, answers in trials):
            return False if suspect else format1_check.same_frames(trials)
        shown = (
            record.frame_errors or format1_check.same_counts(record, answers) for record, _, answers in trials
        )
        return True if not suspect or any(shown) else None

    def _stored_decoder(self, record: Simulation) -> Decoder | None:
        try:
            with warnings.catch_warnings(action="ignore", category=SeqdecWarning):
                return load_decoder(record.definition, self.code)
        except SeqdecError:
            return None

    def _changed_plugins(self) -> list[tuple[str, str, str]]:
        plugins = [
            (
                f"the family {self.code.name}",
                self.stored.code.revision,
                revision_of("family", type(self.code)),
            ),
            (
                f"the channel {self.channel.name}",
                self.stored.channel.revision,
                revision_of("channel", type(self.channel)),
            ),
        ]
        return [(name, then, now) for name, then, now in plugins if then != now]

    def _cause(self) -> str:
        changes = self._changed_plugins()
        if (then := self.stored.software.get("numpy", "unknown")) != (now := metadata.version("numpy")):
            changes.append(("NumPy", then, now))
        return "; ".join(f"{name} was {then} and is {now}" for name, then, now in changes) or (
            "the encoder, the noise or the random numbers have changed under the same versions"
        )

    def _answers(self, record: Simulation, decoder: Decoder) -> dict[int, Answer]:
        """Return today's answers to the record's frames. If the decoder raises, the run will say so."""
        if (key := (record.decoder, record.point)) not in self.answered:
            frames: Iterable[int] = record.digests or format1_check.frames_to_try(record)
            try:
                self.answered[key] = answers_to(self.source(record), decoder, frames)
            except (Exception, SystemExit):
                self.answered[key] = {}
        return self.answered[key]

    def counter_names(self, record: Simulation, decoder: Decoder) -> set[str]:
        """Return the names of the counters that the decoder gives today for the record's frames."""
        return {name for answer in self._answers(record, decoder).values() for name in answer.counter_names}

    def same_decoder(self, record: Simulation, decoder: Decoder) -> bool:
        """Return whether it answers and counts as the record's did, given the same frames.

        A record without counters fits a decoder that has gained some, since it goes on without them.
        """
        if _changed_owner(record, decoder) or not (answers := self._answers(record, decoder)):
            return False
        if record.counters and self.counter_names(record, decoder) != record.counters.keys():
            return False
        changed = [
            frame for frame, (_, digest) in record.digests.items() if not answers[frame].matches(digest)
        ]
        if not changed and (record.digests or format1_check.same_counts(record, answers)):
            return True
        # A decoder that differs even from itself can be judged only by its source.
        doubtful = {frame: answers[frame] for frame in [*answers][:KEPT_FIRST] + changed[:KEPT_FIRST]}
        return record.revision == revision_of("decoder", type(decoder)) and not _repeats_itself(
            self.source(record), decoder, doubtful
        )

    def with_digests(self, record: Simulation, decoder: Decoder) -> Simulation:
        """Return a record that has passed both checks, with the digests that format 1 lacks."""
        if record.digests:
            return record
        answers = self._answers(record, decoder)
        frames = frame_digests(self.source(record), listed_frames(record))
        digests = {frame: (frames[frame], without_counters(answers[frame].digest)) for frame in frames}
        return replace(record, digests=digests)
