"""A decoder, and all that the core does around its search."""

import math
import warnings
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec import gf2
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.interfaces.applicable import Applicable, require_code
from seqdec.interfaces.arrays import Bits, Floats, as_bits, as_frames, discrepancy
from seqdec.interfaces.code import Code, parent_of
from seqdec.interfaces.trellis import message_of

# Long batches go through in slices, which bounds the memory that conversions take.
_SLICE_VALUES = 2**23


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What `Decoder.search` found: one row or value for each frame, or one value for all.

    Give `codeword` or `message`; the core derives and checks the rest. Giving both, and `discrepancy`,
    saves that work and is taken on trust. Where `failed` is true the decoder declines to answer, and its
    row may hold any bits.
    """

    codeword: ArrayLike | None = None
    message: ArrayLike | None = None
    discrepancy: ArrayLike | None = None
    effort: ArrayLike = 0
    certified: ArrayLike = False
    exhausted: ArrayLike = False
    failed: ArrayLike = False


@dataclass(frozen=True, eq=False)
class DecodeResult:
    """Each field has one entry for each frame; for a single frame, it is that entry."""

    message: Bits
    codeword: Bits
    discrepancy: Floats
    """The sum of |llr| where the codeword differs from the hard decision. ML decoding minimises it."""
    effort: NDArray[np.int64]
    """Branch metrics computed."""
    certified: NDArray[np.bool_]
    """True where the decoder proved its answer maximum-likelihood."""
    exhausted: NDArray[np.bool_]
    """True where the search ran out of effort or memory."""
    failed: NDArray[np.bool_] = None  # type: ignore[assignment]
    """True where the decoder declined to answer. The message is then only a guess, and never certified."""

    def __post_init__(self) -> None:
        if self.failed is None:
            object.__setattr__(self, "failed", np.zeros_like(self.certified))


class Decoder(Applicable):
    """A decoder for one code. Implement `search`; users call `decode`."""

    exact: ClassVar[bool] = False
    """Whether every frame that stays within the budget is certified."""
    on_trellis: bool = False
    """If True, `search` works on `code.trellis`: it gets an LLR for every trellis bit, zero where none
    was sent, and its `message` is the bits that enter the registers."""
    on_parent: bool = False
    """If True, `search` works on `code.parent.code` where there is one: it gets that code's LLRs, and gives
    that code's message or codeword, which must pass `code.parent.checks`."""

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(**options)
        self.code = code
        require_code(self, code)

    @abstractmethod
    def search(self, llr: Floats) -> Decision:
        """Decode (frames, bits): read-only, contiguous, free of NaN, and with any inversion undone."""

    def decode(self, llr: ArrayLike) -> DecodeResult:
        """Decode one frame of LLRs, ln P(r|0)/P(r|1), or each row of (frames, codeword_bits)."""
        code = self.code
        frames, single = as_frames(llr, "llr", code.codeword_bits)
        if frames.dtype.kind in "bu":
            raise SeqdecError(
                f"llr is {frames.dtype}, which has no sign. For hard bits pass 1.0 - 2.0 * bits"
            )
        count = len(frames)
        step = max(16, _SLICE_VALUES // code.codeword_bits // 16 * 16)
        if 0 < count <= step:
            fields = self._decode_slice(frames, 0)
            return DecodeResult(*(field[0] if single else field for field in fields))
        fields = [np.empty((count, bits), np.uint8) for bits in (code.message_bits, code.codeword_bits)]
        fields += [np.empty(count, dtype) for dtype in (np.float64, np.int64, np.bool_, np.bool_, np.bool_)]
        for start in range(0, count, step):
            parts = self._decode_slice(frames[start : start + step], start)
            for whole, part in zip(fields, parts, strict=True):
                whole[start : start + step] = part
        return DecodeResult(*fields)

    def _decode_slice(self, frames: NDArray, first: int) -> list[NDArray]:
        code, count = self.code, len(frames)
        llr = np.ascontiguousarray(frames, np.float64)
        least = llr.min()
        if least == 0 and llr.max() == 1 and np.isin(llr, (0, 1)).all():
            warnings.warn("llr has only 0 and 1. For hard bits pass 1.0 - 2.0 * bits", SeqdecWarning, 3)
        if math.isnan(least):
            frame, position = np.argwhere(np.isnan(llr))[0]
            raise SeqdecError(f"llr is NaN at frame {first + frame}, position {position} (counted from 0)")
        if code.inversion is not None:
            llr = llr * (1.0 - 2.0 * code.inversion)

        parent = parent_of(code) if self.on_parent else None
        inner = parent.code if parent else code
        searched = self._depuncture(inner, parent.gather(llr) if parent else llr).view()
        searched.flags.writeable = False
        decision = self.search(searched)
        if not isinstance(decision, Decision):
            raise SeqdecError(
                f"{self.name}.search must return a seqdec.Decision, not {type(decision).__name__}"
            )
        failed = self._per_frame(decision.failed, "failed", count, np.bool_)
        message, codeword = self._complete(inner, decision, failed, searched.shape)
        cost = decision.discrepancy
        if parent:
            if cost is None and gf2.multiply(message[~failed], parent.checks.T).any():
                raise SeqdecError(f"{self.name} returned a word that fails the code's checks")
            message, codeword = parent.select(message, codeword)
        if failed.any():
            codeword, cost = code.multiply(message), None
        if cost is None or (parent and parent.repeats):
            cost = discrepancy(llr, codeword)
        return [
            message,
            codeword if code.inversion is None else codeword ^ code.inversion,
            self._per_frame(cost, "discrepancy", count, np.float64),
            self._per_frame(decision.effort, "effort", count, np.int64),
            self._per_frame(decision.certified, "certified", count, np.bool_) & ~failed,
            self._per_frame(decision.exhausted, "exhausted", count, np.bool_),
            failed,
        ]

    def _depuncture(self, code: Code, llr: Floats) -> Floats:
        trellis = code.trellis
        if not self.on_trellis or trellis is None or trellis.sends_all:
            return llr
        filled = np.zeros((len(llr), len(trellis.sent)))
        filled[:, trellis.sent] = llr
        return filled

    def _complete(
        self, code: Code, decision: Decision, failed: NDArray, shape: tuple[int, ...]
    ) -> tuple[Bits, Bits]:
        """The message and the codeword, from whichever the search gave."""
        trellis = code.trellis if self.on_trellis else None
        trusted = all(
            part is not None for part in (decision.codeword, decision.message, decision.discrepancy)
        )
        codeword = None
        if decision.codeword is not None:
            codeword = self._rows(decision.codeword, "codeword", trusted, *shape)
            if trellis and not trellis.sends_all:
                codeword = codeword.compress(trellis.sent, axis=1)
        if decision.message is not None:
            message = self._rows(decision.message, "message", trusted, shape[0], code.message_bits)
            message = message_of(trellis, message) if trellis else message
            return message, code.multiply(message) if codeword is None else codeword
        if codeword is None:
            if not failed.all():
                raise SeqdecError(f"{self.name} returned neither a message nor a codeword")
            codeword = np.zeros((shape[0], code.codeword_bits), np.uint8)
        message = code.solve(codeword)
        encoded = code.multiply(message)
        if (encoded != codeword)[~failed].any():
            raise SeqdecError(f"{self.name} returned a word that is not a codeword")
        return message, encoded

    def _rows(self, values: ArrayLike, name: str, trusted: bool, count: int, width: int) -> Bits:
        if (
            trusted
            and isinstance(values, np.ndarray)
            and (values.shape, values.dtype) == ((count, width), np.uint8)
        ):
            return values
        rows = as_bits(values, f"the {name} from {self.name}", width)[0]
        if len(rows) != count:
            raise SeqdecError(f"{self.name} returned {len(rows)} rows of {name} for {count} frames")
        return rows

    def _per_frame(self, values: ArrayLike, name: str, count: int, dtype: type) -> NDArray:
        array: NDArray = np.asarray(values, dtype)
        if array.shape not in ((), (count,)):
            raise SeqdecError(f"{self.name} returned {name} of shape {array.shape} for {count} frames")
        return array if array.ndim else np.full(count, array)
