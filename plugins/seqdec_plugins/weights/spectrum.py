"""The spectrum that `info` and the bounds use: the given one, or what a second or two can count."""

from dataclasses import dataclass
from itertools import islice
from weakref import WeakKeyDictionary

from seqdec import Code, SeqdecError, Trellis
from seqdec_plugins.structure.registers import sent_masks
from seqdec_plugins.weights.counting import count_weights
from seqdec_plugins.weights.enumeration import enumerate_block
from seqdec_plugins.weights.trellis_counts import count_paths, lowest_weights_of_long_frame

# Limits that keep a spectrum to a few seconds and a few hundred megabytes.
MAX_DIMENSION = 30
MAX_TRELLIS_WORK = 2**32
MAX_TRELLIS_COUNTS = 2**25
QUICK_EFFORT = 10**9
# Past this many message bits the counts of all weights would overflow.
_MAX_COMPLETE_MESSAGE_BITS = 1000
_LONG_CODE_WEIGHTS = 48


@dataclass(frozen=True)
class Spectrum:
    counts: dict[int, int]
    """For each weight above zero that occurs. Counts from a trellis are exact up to 2^53."""
    complete: bool


_known: WeakKeyDictionary[Code, Spectrum | None] = WeakKeyDictionary()
_ruled_out: WeakKeyDictionary[Code, int] = WeakKeyDictionary()


def spectrum_of(code: Code) -> Spectrum | None:
    """The spectrum given with the code, or else as much as is affordable to compute."""
    if code not in _known:
        _known[code] = _given(code) if code.options.spectrum else _computed(code) or _lightest(code)
    return _known[code]


def least_distance(code: Code) -> int:
    """What is proved of the minimum distance, where `spectrum_of` has found no word."""
    return max(code.designed_distance, _ruled_out.get(code, 0) + 1)


def _lightest(code: Code) -> Spectrum | None:
    *_, found = count_weights(code, None, QUICK_EFFORT)
    if not found.counts:
        _ruled_out[code] = found.complete_to
        return None
    return Spectrum(found.counts, found.complete_to >= code.codeword_bits)


def _given(code: Code) -> Spectrum:
    counts = {weight: count for weight, count in sorted(code.options.spectrum.items()) if weight and count}
    total = sum(counts.values()) + 1
    if not counts or max(counts) > code.codeword_bits or total > 2**code.message_bits:
        raise SeqdecError(
            f"expected weights from 1 to {code.codeword_bits}, and at most 2^{code.message_bits} "
            "codewords in all",
            key="spectrum",
        )
    if found := _computed(code):
        known = code.codeword_bits if found.complete else max(found.counts)
        for weight in range(1, min(max(counts), known) + 1):
            given, true = counts.get(weight, 0), found.counts.get(weight, 0)
            if abs(given - true) > true >> 40:
                raise SeqdecError(
                    f"the code has {true} words of weight {weight}, not {given}", key="spectrum"
                )
    return Spectrum(counts, total == 2**code.message_bits)


def _computed(code: Code) -> Spectrum | None:
    counts = _count_on_trellis(code, code.trellis) if code.trellis else None
    if not counts or len(counts) <= code.codeword_bits:
        counts = enumerate_block(code, MAX_DIMENSION) or counts
    if not counts or not any(counts[1:]):
        return None
    found = {weight: count for weight, count in enumerate(counts) if weight and count}
    return Spectrum(found, len(counts) > code.codeword_bits)


def lowest_terms(code: Code, terms: int) -> dict[int, int] | None:
    """The start of `spectrum_of`, which for a long convolutional frame is much quicker to find."""
    if code not in _known and (found := _of_long_frame(code, terms)):
        return found
    spectrum = spectrum_of(code)
    return dict(islice(spectrum.counts.items(), terms)) if spectrum else None


def is_whole(code: Code) -> bool:
    """Whether `spectrum_of` gives every weight. For a long convolutional frame it never does."""
    if code not in _known and _of_long_frame(code, 1):
        return False
    spectrum = spectrum_of(code)
    return spectrum is not None and spectrum.complete


def _of_long_frame(code: Code, terms: int) -> dict[int, int] | None:
    trellis = None if code.options.spectrum else code.trellis
    width = _affordable_width(code, trellis) if trellis else 0
    return lowest_weights_of_long_frame(trellis, width, terms) if trellis and width else None


def _count_on_trellis(code: Code, trellis: Trellis) -> list[int] | None:
    width = _affordable_width(code, trellis)
    return count_paths(trellis, sent_masks(trellis), width) if width else None


def _affordable_width(code: Code, trellis: Trellis) -> int:
    """How many of the lowest weights to count; 0 if too few would be of use."""
    states = 1 << sum(trellis.memories)
    starts = states if trellis.termination == "tail-biting" else 1
    width = min(
        code.codeword_bits + 1 if code.message_bits <= _MAX_COMPLETE_MESSAGE_BITS else _LONG_CODE_WEIGHTS,
        MAX_TRELLIS_WORK // (starts * trellis.steps * states << trellis.inputs),
        MAX_TRELLIS_COUNTS // states,
    )
    return width if width >= min(8, code.codeword_bits) else 0
