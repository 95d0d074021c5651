"""These checks hold a decoder's stream to its contract.

Release 0.3.0 did not look at streams, and a plugin that passed then must still pass. So each fault is a note.
"""

from collections.abc import Callable
from functools import wraps

import numpy as np

from seqdec.arrays import Bits, Floats
from seqdec.code.base import Code
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.decoder.base import Decoder
from seqdec.decoder.stream import BrokenStream, GuardedStream
from seqdec.errors import NotOffered, SeqdecError
from seqdec.receiver.streams.endless_code import EndlessCode, encode
from seqdec.receiver.streams.misfits import RUN, MisfitMeter
from seqdec.registry.loading import load_decoder
from seqdec.testing.common import NOT_APPLICABLE, Note, Suite

# The stream is short, since a plugin may be plain Python. Its ends are not judged: little decides them.
_STEPS, _END_RUNS = 20 * RUN, 4


def _as_note(check: Callable[[Decoder, EndlessCode], str | None]) -> Callable[[Decoder, Code], str | None]:
    @wraps(check)
    def noted(decoder: Decoder, code: Code) -> str | None:
        if type(decoder).stream is Decoder.stream or code.trellis is None:
            return NOT_APPLICABLE
        try:
            fault = check(decoder, EndlessCode(code))
        except NotOffered:
            return NOT_APPLICABLE
        except BrokenStream as error:
            fault = str(error)
        except SeqdecError as error:
            fault = f"it is taken as not offered for this code: {error}"
        return Note(fault) if fault and fault is not NOT_APPLICABLE else fault

    return noted


def _received(code: EndlessCode, sigma: float) -> Floats:
    """Return the LLRs of a stream that starts in a random state, and ends within a step."""
    rng, trellis = np.random.default_rng(3), code.trellis
    outputs = encode(trellis, rng.integers(0, 2, (trellis.memory + _STEPS + 1, trellis.inputs), np.uint8))
    sent = (outputs ^ np.resize(code.inverted, outputs.shape))[np.resize(code.sent, outputs.shape)]
    return rng.normal(4.0 - 8.0 * sent, 4 * sigma)[: code.place_of(_STEPS) + 1]


def _decoded(stream: GuardedStream, llr: Floats) -> Bits:
    return np.append(stream.feed(llr), stream.finish())


def _misfits(code: EndlessCode, llr: Floats, bits: Bits) -> Floats:
    return MisfitMeter(code).measure(llr, bits)[_END_RUNS:-_END_RUNS]


@_as_note
def clean_streams_decode(decoder: Decoder, code: EndlessCode) -> str | None:
    llr = _received(code, 0)
    if not _misfits(code, llr, _decoded(code.open(decoder), llr)).any():
        return None
    return (
        "a stream without noise came out wrong. It starts in any state"
        + ", has no LLR for a punctured bit" * (not code.sent.all())
        + ", is still inverted" * bool(code.inverted.any())
        + ", and its bits are the message and not what enters the registers"
        * (code.trellis.feedback is not None)
    )


@_as_note
def chunks_do_not_change_a_stream(decoder: Decoder, code: EndlessCode) -> str | None:
    """Two streams take turns, which also shows any state that they share."""
    llr, rng = _received(code, 0.6), np.random.default_rng(4)
    llr[5::23], llr[7::41] = 0, np.inf * _received(code, 0)[7::41]
    whole, streams = _decoded(code.open(decoder), llr), [code.open(decoder), code.open(decoder)]
    chunks = np.split(llr, np.unique(rng.integers(1, len(llr), len(llr) // 8)))
    found = [[stream.feed(chunk) for stream in streams] for chunk in chunks]
    for stream, parts in zip(streams, zip(*found, strict=True), strict=True):
        if not np.array_equal(np.concatenate([*parts, stream.finish()]), whole):
            return "the bits depend on how the LLRs are cut into chunks, or on another stream"
    return None


@_as_note
def stream_certificates_are_honest(decoder: Decoder, code: EndlessCode) -> str | None:
    """A stream that counts no uncertified bit must fit as well as that of the default decoder."""
    llr, stream = _received(code, 0.9), code.open(decoder)
    bits = _decoded(stream, llr)
    if stream.uncertified != 0:
        return NOT_APPLICABLE if stream.uncertified is None else None
    try:
        best = _decoded(code.open(load_decoder(DEFAULT_DECODER, decoder.code)), llr)
    except SeqdecError:
        return NOT_APPLICABLE
    is_best = np.allclose(_misfits(code, llr, bits), _misfits(code, llr, best))
    return None if is_best else "`uncertified` is 0, but the bits are not those of the ML path"


CHECKS: Suite = [clean_streams_decode, chunks_do_not_change_a_stream, stream_certificates_are_honest]
