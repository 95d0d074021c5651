"""A decoder, and all that the core does around its search."""

import numbers
import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from seqdec.applicable import Applicable, require_code
from seqdec.arrays import Floats, as_llr, require_numbers
from seqdec.code.base import Code
from seqdec.decoder.false_alarm import chance_of_fit, discrepancy_limits
from seqdec.decoder.result import Decision, DecodeResult, SoftResult
from seqdec.decoder.searched_code import Answers, View
from seqdec.errors import SeqdecError, SeqdecWarning, quote

# Long batches go through in slices, which bounds the memory that conversions take.
_SLICE_VALUES = 2**20
_FLOATS = np.dtype(np.float64), np.dtype(np.float32)
_FALSE = np.False_
_MOST_LIST_VALUES = 2**27


def _shaped(fields: Sequence[NDArray], single: bool) -> Sequence[Any]:
    """Without the axis for frames, if the input had none."""
    return [field[0] for field in fields] if single else fields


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

    class Options(Applicable.Options):
        max_false_alarm: float | None = Field(None, ge=1e-300, le=1)
        """Fail the frames that noise would fit as well with a greater chance than this."""

        @model_serializer(mode="wrap")
        def _without_unset_limit(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
            """A plugin may pass its options on to something that does not know this one."""
            return {
                key: value for key, value in dump(self).items() if (key, value) != ("max_false_alarm", None)
            }

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Every decoder takes the core's options, whatever its own are built on."""
        super().__init_subclass__(**keywords)
        if vars(cls).keys() & {"search_unchecked", "search_frame", "search_within"}:
            cls.__search_of_shortcuts = (cls.search,)
        if "max_false_alarm" not in getattr(cls.Options, "model_fields", ["max_false_alarm"]):
            place = {"__module__": cls.__module__, "__qualname__": f"{cls.__qualname__}.Options"}
            bases = (
                (Decoder.Options,)
                if issubclass(Decoder.Options, cls.Options)
                else (cls.Options, Decoder.Options)
            )
            cls.Options = type("Options", bases, place)  # type: ignore[misc, assignment]

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(**options)
        self.code = code
        require_code(self, code)

    @abstractmethod
    def search(self, llr: Floats) -> Decision:
        """Decode (frames, bits): read-only, contiguous, free of NaN, and with any inversion undone."""

    def search_unchecked(self, llr: NDArray[np.floating]) -> Sequence[NDArray] | None:
        """A shortcut past the core's checks. `llr` is as for `search`, but may be float32, and may hold NaN.

        Return the arrays message, codeword, discrepancy, effort, certified and exhausted, which are taken on
        trust; or None, as you must for NaN, and `search` gets the frames.
        """
        return None

    def search_frame(self, llr: Floats) -> Sequence[Any] | None:
        """As `search_unchecked`, for a single frame of float64, and with the entries of those arrays."""
        return None

    def search_within(self, llr: Floats, limits: Floats) -> Decision:
        """As `search`, but it may give any codeword once it knows that none is below the frame's limit."""
        return self.search(llr)

    def search_list(self, llr: Floats, size: int) -> Decision:
        """As `search`, with `size` different codewords for each frame. Implement it to offer lists."""
        raise SeqdecError(f"{self.name} gives no lists. The decoder ml does")

    def search_soft(self, llr: Floats, prior: Floats) -> SoftResult:
        """Implement it to offer soft output. `llr` is of the code's own bits, with any inversion undone."""
        raise SeqdecError(f"{self.name} gives no soft output. The decoder bcjr does")

    def stream(self) -> Any:
        """A decoder of a convolutional code that has no frames: `feed` it LLRs, and then `finish`."""
        raise SeqdecError(f"{self.name} decodes no streams. The decoder ml does, for convolutional codes")

    def decode(self, llr: ArrayLike) -> DecodeResult:
        """Decode one frame of LLRs, ln P(r|0)/P(r|1), or each row of (frames, codeword_bits)."""
        view = self.__view
        if type(llr) is np.ndarray and llr.shape == (view.bits,) and (found := self.__one_frame(view, llr)):
            return self.__result(found)
        frames, single = as_llr(llr, "llr", view.bits)
        fields = self.__unchecked(view, frames) or self.__in_slices(
            frames, 1, lambda llr, _: self.__best(llr)
        )
        return self.__result(_shaped(fields, single))

    def decode_list(self, llr: ArrayLike, size: int) -> DecodeResult:
        """The `size` likeliest codewords of each frame, best first.

        `certified` says for each frame that no other codeword is better than the last.
        """
        most = min(2 ** min(self.code.message_bits, 30), _MOST_LIST_VALUES // self.__view.width)
        if isinstance(size, bool) or not isinstance(size, numbers.Integral) or not 1 <= int(size) <= most:
            raise SeqdecError(f"expected a whole number from 1 to {most:,}, got {quote(size)}", key="size")
        (frames, single), size = as_llr(llr, "llr", self.code.codeword_bits), int(size)
        fields = self.__in_slices(frames, size, lambda llr, _: self.__lists(llr, size))
        return self.__result(_shaped(fields, single))

    def soft(self, llr: ArrayLike, prior: ArrayLike | None = None) -> SoftResult:
        """A-posteriori LLRs. `prior` has LLRs of the message bits, for all frames or for each."""
        code = self.code
        frames, single = as_llr(llr, "llr", code.codeword_bits)
        priors = np.zeros((1, code.message_bits))
        if prior is not None and len(frames):
            priors = as_llr(prior, "prior", code.message_bits)[0]
            if len(priors) not in (1, len(frames)):
                raise SeqdecError(f"there are {len(frames)} frames of llr, and {len(priors)} of prior")
            require_numbers(priors, "prior")
        priors = np.broadcast_to(priors, (len(frames) or 1, code.message_bits))

        def posteriors(llr: Floats, rows: slice) -> list[Floats]:
            found = self.search_soft(llr, np.array(priors[rows], np.float64, order="C"))
            signs = 1 if self.__view.signs is None else self.__view.signs
            return [found.message_llr, found.codeword_llr * signs, found.confidence]

        fields = self.__in_slices(frames, 1, posteriors)
        message_llr, codeword_llr, confidence = _shaped(fields, single)
        return SoftResult(message_llr=message_llr, codeword_llr=codeword_llr, confidence=confidence)

    # The names below are mangled, so that a plugin's own cannot clash with them.

    __known: View | None = None
    __search_of_shortcuts: ClassVar[tuple[object, ...]] = ()

    def __has_shortcuts(self) -> bool:
        """They stand for the `search` that they were written beside, and must not go round another."""
        return getattr(self.search, "__func__", None) in self.__search_of_shortcuts

    @property
    def __view(self) -> View:
        """It is made at first use, since a plugin may settle how it searches after this class's __init__."""
        if self.__known is None or self.__known.code is not self.code:
            self.__known = View(self.name, self.code, self.on_parent, self.on_trellis)
        return self.__known

    def __in_slices(
        self, frames: NDArray, size: int, work: Callable[[Floats, slice], Sequence[NDArray]]
    ) -> Sequence[NDArray]:
        count, step = len(frames), max(1, _SLICE_VALUES // (self.__view.width * size))
        step = step // 32 * 32 or max(step, 16 // size)
        if not count:  # A clean frame tells the shapes.
            return [field[:0] for field in work(np.full((1, frames.shape[1]), 2.0), slice(None))]
        if count <= step:
            return work(self.__checked(frames, 0), slice(None))
        wholes: list[NDArray] = []
        for start in range(0, count, step):
            rows = slice(start, start + step)
            parts = work(self.__checked(frames[rows], start), rows)
            wholes = wholes or [np.empty((count, *part.shape[1:]), part.dtype) for part in parts]
            for whole, part in zip(wholes, parts, strict=True):
                whole[rows] = part
        return wholes

    def __checked(self, frames: NDArray, first: int) -> Floats:
        llr = np.ascontiguousarray(frames, np.float64)
        if require_numbers(llr, "llr", first) == 0 and llr.max() == 1 and np.isin(llr, (0, 1)).all():
            warnings.warn("llr has only 0 and 1. For hard bits pass 1.0 - 2.0 * bits", SeqdecWarning, 4)
        return llr if self.__view.signs is None else llr * self.__view.signs

    def __unchecked(self, view: View, frames: NDArray) -> Sequence[NDArray] | None:
        if not self.__has_shortcuts() or self.__chance is not None:
            return None
        # A frame that starts with 0 or 1 may be hard bits, which get a warning.
        if frames.dtype not in _FLOATS or not frames.size or frames.item(0) in (0.0, 1.0):
            return None
        inversion = self.code.inversion
        if view.is_plain and inversion is None and frames.flags.c_contiguous:
            found = self.search_unchecked(frames)
            return found and (*found, np.zeros(len(frames), bool))
        if frames.size > _SLICE_VALUES or (view.parent and view.parent.repeats):
            return None
        llr = frames if inversion is None else frames * (1 - 2 * inversion.astype(frames.dtype))
        if not (found := self.search_unchecked(view.inward(np.ascontiguousarray(llr)))):
            return None
        return (*view.select(found[0], found[1]), *found[2:], np.zeros(len(frames), bool))

    def __one_frame(self, view: View, llr: NDArray) -> Sequence[Any] | None:
        """A receiver's usual call, in which each line of Python counts."""
        if not view.is_plain or llr.dtype not in _FLOATS or self.__chance is not None:
            return None
        if llr.item(0) in (0.0, 1.0) or not self.__has_shortcuts():
            return None
        if view.signs is not None:
            llr = llr * view.signs
        found = self.search_frame(llr if llr.dtype is _FLOATS[0] else llr.astype(np.float64))
        return found and (*found, _FALSE)

    def __result(self, fields: Sequence[Any]) -> DecodeResult:
        message, codeword, discrepancy, effort, certified, exhausted, failed = fields
        result = object.__new__(DecodeResult)  # A frozen class's own __init__ takes as long as an easy frame.
        members = {
            "message": message,
            "codeword": codeword if self.code.inversion is None else codeword ^ self.code.inversion,
            "discrepancy": discrepancy,
            "effort": effort,
            "certified": certified,
            "exhausted": exhausted,
            "failed": failed,
        }
        object.__setattr__(result, "__dict__", members)
        return result

    @cached_property
    def __chance(self) -> float | None:
        options = getattr(self, "options", None)
        return options.max_false_alarm if isinstance(options, Decoder.Options) else None

    def __best(self, llr: Floats) -> Answers:
        view, chance = self.__view, self.__chance
        if chance is None:
            return view.outward(self.search(view.inward(llr)), llr)
        if not self.__has_shortcuts():
            decision = self.search(view.inward(llr))
        else:
            limits = discrepancy_limits(self.code.message_bits, llr, chance)
            decision = self.search_within(view.inward(llr), view.inward_limits(limits, llr))
        answers = view.outward(decision, llr)
        failed = answers.failed | (chance_of_fit(self.code.message_bits, llr, answers.codeword) > chance)
        return answers._replace(failed=failed, certified=answers.certified & ~failed)

    def __lists(self, llr: Floats, size: int) -> Answers:
        view = self.__view
        if self.__chance is None:
            return view.outward_lists(self.search_list(view.inward(llr), size), llr, size)
        # The list of a frame of noise would be the costliest, so such a frame gets only its guess.
        best = self.__best(llr)
        words: list[Any] = [np.repeat(rows[:, np.newaxis], size, axis=1) for rows in best[:3]]
        answers, kept = Answers(*words, *(np.array(field) for field in best[3:])), ~best.failed
        if kept.any():
            lists = view.outward_lists(self.search_list(view.inward(llr[kept]), size), llr[kept], size)
            wholes: Sequence[NDArray] = answers
            parts: Sequence[NDArray] = lists._replace(effort=lists.effort + best.effort[kept])
            for whole, part in zip(wholes, parts, strict=True):
                whole[kept] = part
        return answers
