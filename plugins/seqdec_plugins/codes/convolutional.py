"""Convolutional codes."""

import warnings
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, ValidationInfo, WithJsonSchema

from seqdec import Code, SeqdecError, SeqdecWarning, Trellis, gf2, load_decoder
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_kernels.common.registers import feed_back
from seqdec_plugins.codes import encoder_checks, misreadings
from seqdec_plugins.codes.as_typed import read_mask, split_generators, split_words
from seqdec_plugins.codes.notation import (
    NOTATIONS,
    Notation,
    join_tap_rows,
    read_feedback,
    read_generators,
    write_taps,
)
from seqdec_plugins.structure.polynomials import from_coefficients
from seqdec_plugins.structure.registers import MAX_REGISTER_BITS, check_size, registers_of
from seqdec_plugins.weights.summary import block_facts, stream_facts

MAX_MESSAGE_BITS = 1_000_000
MAX_CODEWORD_BITS = 2**23
MAX_MATRIX_ENTRIES = 2**28


def _mask(value: Any, info: ValidationInfo) -> str:
    """A matrix's shape is lost once it is a mask, so it is held against the generators here."""
    keys = info.data
    rows = join_tap_rows(keys.get("generators", [[]]), keys.get("notation"), keys.get("memory"))
    return read_mask(value, len(rows[0]), str(info.field_name))


_AS_TYPED = WithJsonSchema({"type": ["array", "string", "integer"]})
Mask = Annotated[str, BeforeValidator(_mask), _AS_TYPED]
Memory = Annotated[int, Field(ge=0, lt=MAX_REGISTER_BITS)]


def _bits(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode(), np.uint8) - np.uint8(ord("0"))


class Convolutional(Code):
    """Convolutional codes: feedforward or recursive, punctured, tail-biting or truncated.

    Each step sends one bit from each output in turn. With `feedback`, a generator that equals it is a
    systematic output, and a zero tail comes from the state. `puncture` may also be a matrix with one row for
    each output, as lists or as `"[1 1 0; 1 0 1]"`.

    In the notation `matlab`, each row of generators is as wide as its longest. In `left-justified`, leading
    zeros that all generators share are dropped. In `taps`, rows of single bits are the outputs of one input,
    unless `memory` is 0.

    An encoder under which two messages share a codeword is refused, and a catastrophic one gets a warning.
    """

    name = "convolutional"
    trellis: Trellis

    class Options(Code.Options):
        generators: Annotated[list[list[str]], BeforeValidator(split_generators), _AS_TYPED]
        """One for each output, in one row for each input. Octal as typed, 0x or 0b; or as in 1 + D + D^2."""
        notation: Notation | None = None
        """How to read the generators; matlab by default."""
        memory: Memory | list[Memory] | None = None
        """The longest delay, or that of each input. By default, what the generators imply."""
        message_bits: int = Field(ge=1, le=MAX_MESSAGE_BITS)
        """Message bits in a frame, without the tail."""
        termination: Literal["zero", "tail-biting", "truncated"] = "zero"
        """How a frame ends."""
        feedback: Annotated[list[str], BeforeValidator(split_words), _AS_TYPED] | None = None
        """The denominator of each input's generators, in the same notation."""
        puncture: Mask | None = None
        """Which output bits are sent (1) or dropped (0). It repeats over the frame and its tail."""
        invert: Mask | None = None
        """A bit for each output: 1 inverts it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._taps = read_generators(self.options.generators, self.options.notation, self.options.memory)
        memories = [len(row[0]) - 1 for row in self._taps]
        check_size(len(self._taps[0]), memories)
        self._feedback = None
        if self.options.feedback is not None:
            self._feedback = read_feedback(self.options.feedback, self.options.notation, memories)
            self._check_systematic(self._feedback)
        puncture = _bits(self.options.puncture or "1").astype(bool)
        self.trellis = self._build_trellis(memories, puncture)
        self._codeword_bits = int(self.trellis.sent.sum())

        if (invert := self.options.invert) is not None:
            if len(invert) != self.trellis.outputs:
                raise SeqdecError(
                    f"give a bit for each of the {self.trellis.outputs} outputs: '01' inverts "
                    "the second of two",
                    key="invert",
                )
            misreadings.warn_of_ccsds_inversion(self._taps, self.options.puncture, invert)
            self.inversion = np.tile(_bits(invert), self.trellis.steps)[self.trellis.sent]
        if (rank := encoder_checks.rank(self.trellis, puncture)) < self.message_bits:
            raise SeqdecError(
                f"the generator's rows are linearly dependent (rank {rank} of {self.message_bits}), so "
                "different messages would share a codeword. Check the generators, the puncturing and the "
                "termination"
            )
        self._circulations = [self._circulation(taps) for taps in self._feedback or []]
        if encoder_checks.is_catastrophic(self.trellis, puncture):
            warnings.warn(
                f"the encoder with taps {self._written('taps')} is catastrophic: "
                "a few channel errors can cause any number of bit errors",
                SeqdecWarning,
                stacklevel=2,
            )

    def _check_systematic(self, feedback: list[str]) -> None:
        """Textbooks write a recursive systematic code as [1, g1/g0]."""
        generators = join_tap_rows(self.options.generators, self.options.notation, self.options.memory)
        for written, row, denominator in zip(generators, self._taps, feedback, strict=True):
            if "1" in written[:-1] and denominator not in row:
                warnings.warn(
                    "the generator 1 is divided by the feedback too, so it is not a systematic output. "
                    "For one, write the feedback in its place",
                    SeqdecWarning,
                    stacklevel=3,
                )

    def _build_trellis(self, memories: list[int], puncture: NDArray[np.bool_]) -> Trellis:
        inputs, outputs, memory = len(memories), len(self._taps[0]), max(memories)
        termination = self.options.termination
        message_steps, extra = divmod(self.message_bits, inputs)
        if extra:
            raise SeqdecError(
                f"{self.message_bits} is not a multiple of the {inputs} inputs", key="message_bits"
            )
        if termination == "tail-biting" and message_steps < memory:
            raise SeqdecError(f"tail-biting needs at least {memory * inputs} bits", key="message_bits")
        steps = message_steps if termination == "tail-biting" else message_steps + memory
        if steps * outputs > MAX_CODEWORD_BITS:
            raise SeqdecError(
                f"a frame would be past the limit of {MAX_CODEWORD_BITS:,} bits", key="message_bits"
            )
        sent = np.tile(puncture, steps * outputs // len(puncture) + 1)[: steps * outputs]
        if termination == "truncated":
            sent[message_steps * outputs :] = False

        def padded(row: list[str]) -> NDArray[np.uint8]:
            return np.array([_bits(taps.ljust(memory + 1, "0")) for taps in row])

        taps = np.array([padded(row) for row in self._taps])
        feedback = padded(self._feedback) if self._feedback else None
        return Trellis(taps, tuple(memories), message_steps, termination, sent, feedback)

    @property
    def message_bits(self) -> int:
        return self.options.message_bits

    @property
    def codeword_bits(self) -> int:
        return self._codeword_bits

    def build_generator(self) -> NDArray[np.uint8]:
        if self.message_bits * self.codeword_bits > MAX_MATRIX_ENTRIES:
            raise SeqdecError(
                f"the generator matrix would be past the limit of {MAX_MATRIX_ENTRIES:,} entries"
            )
        return self.multiply(np.eye(self.message_bits, dtype=np.uint8))

    def multiply(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
        entered = self._register_inputs(messages) if self._feedback else messages
        bits = registers_of(self.trellis).encode(entered)
        return bits if self.trellis.sends_all else bits.compress(self.trellis.sent, axis=1)

    def solve(self, words: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """A frame too long for the block decoders is too long for a matrix: follow it on the trellis."""
        if self.codeword_bits <= MAX_LENGTH:
            return super().solve(words)
        try:
            decoder = load_decoder("ml", self)
        except SeqdecError:
            return super().solve(words)
        result = decoder.decode(1.0 - 2.0 * (words if self.inversion is None else words ^ self.inversion))
        return super().solve(words) if result.exhausted.any() else result.message

    def _register_inputs(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Divide by the feedback. A zero tail then feeds the registers zeros, so it comes from the state."""
        entered = messages.copy()
        for index, (taps, circulation) in enumerate(
            zip(self._feedback or [], self._circulations, strict=True)
        ):
            bits, feedback = entered[:, index :: self.trellis.inputs], from_coefficients(_bits(taps[1:]))
            start = np.zeros(len(bits), np.uint64)
            if circulation is not None:
                feed_back(bits.copy(), feedback, start)
                chosen = start[:, np.newaxis] >> np.arange(len(circulation), dtype=np.uint64) & np.uint64(1)
                start = np.bitwise_xor.reduce(chosen * circulation, axis=1)
            feed_back(bits, feedback, start)
        return entered

    def _circulation(self, feedback: str) -> NDArray[np.uint64] | None:
        """The linear map from where a recursive register ends, if started at zero, to where it must start."""
        memory = len(feedback) - 1
        if self.trellis.termination != "tail-biting" or not memory:
            return None
        delays = np.arange(memory, dtype=np.uint64)
        ends = np.uint64(1) << delays
        silence = np.zeros((memory, self.trellis.message_steps), np.uint8)
        feed_back(silence, from_coefficients(_bits(feedback[1:])), ends)
        try:
            inverse = gf2.right_inverse((ends[:, np.newaxis] >> delays & 1) ^ np.eye(memory, dtype=np.uint8))
        except ValueError:
            raise SeqdecError(
                f"with this feedback no start state makes {self.trellis.message_steps} steps bite their "
                "tail; choose another length",
                key="message_bits",
            ) from None
        return np.bitwise_or.reduce(inverse << delays, axis=1)

    def _written(self, notation: Notation) -> str:
        rows = [", ".join(write_taps(taps, notation) for taps in row) for row in self._taps]
        if self._feedback:
            rows = [
                f"({row}) / {write_taps(f, notation)}" for row, f in zip(rows, self._feedback, strict=True)
            ]
        return "; ".join(rows)

    def describe(self) -> dict[str, str]:
        trellis = self.trellis
        ending = "zero tail" if trellis.termination == "zero" else trellis.termination
        features = [f"({trellis.outputs},{trellis.inputs},{trellis.memory})", ending]
        features += [
            f"{key} {mask}" for key in ("puncture", "invert") if (mask := getattr(self.options, key))
        ]
        return {
            "encoder": ", ".join(features),
            "taps": f"{self._written('taps')} (newest first)",
            "bit order": "step by step, one bit from each output in turn",
        }

    def analyse(self) -> dict[str, Any]:
        puncture = _bits(self.options.puncture or "1").astype(bool)
        catastrophic = encoder_checks.is_catastrophic(self.trellis, puncture)
        return {
            "generators": {notation: self._written(notation) for notation in NOTATIONS},
            "catastrophic": catastrophic,
            **stream_facts(self.trellis, puncture, catastrophic),
            **block_facts(self),
        }

    def analyse_derived(self, derived: Code) -> dict[str, Any]:
        """Not the encoder's distances, which would be taken for the code's."""
        written = {notation: self._written(notation) for notation in NOTATIONS}
        return {"generators": written, **block_facts(derived)}
