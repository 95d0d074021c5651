"""List decoders for polar codes. Neither has dynamic frozen bits, so neither takes a PAC code."""

import importlib

import numpy as np

import seqdec
from peers import Call, MissingPeer, compiled
from seqdec import gf2
from seqdec_kernels.polar.tree import transform

LIST_SIZE = 32


def sionna_list(code: seqdec.Code, llr: np.ndarray) -> Call:
    """CRC-aided, for a code of the family nr-polar on the uplink."""
    try:
        torch, polar = map(importlib.import_module, ("torch", "sionna.phy.fec.polar"))
    except ImportError:
        raise MissingPeer("pip install sionna-no-rt, after PyTorch's CPU build") from None
    torch.set_num_threads(1)
    encoder = polar.Polar5GEncoder(code.message_bits, code.codeword_bits)
    decoder = polar.Polar5GDecoder(encoder, dec_type="SCL", list_size=LIST_SIZE)
    logits = torch.tensor(-llr, dtype=torch.float32)
    decoder(logits[:1])
    return lambda: np.vstack([decoder(batch).numpy() for batch in logits.split(250)]).astype(np.uint8)


def gnuradio_list(code: seqdec.Code, llr: np.ndarray) -> Call:
    """It gives its best path whatever a CRC says."""
    decode = compiled("gnuradio.cpp", "gnuradio-fec", "gnuradio-dev").decode
    parent = code.parent
    listed, llr = (parent.code, parent.gather(llr)) if parent else (code, llr)
    inputs, length = transform(listed.generator), listed.codeword_bits
    free = inputs.any(axis=0)
    if free.sum() > listed.message_bits:
        raise ValueError("GNU Radio takes no dynamic frozen bits")
    frozen = np.flatnonzero(~free).astype(np.intc)
    to_message = gf2.right_inverse(inputs[:, free])[:, parent.message_positions if parent else slice(None)]
    # It wants the codeword in bit-reversed order, and positive values for ones.
    reversal = np.arange(length).reshape([2] * (length.bit_length() - 1)).T.ravel()
    known = np.where(listed.generator.any(axis=0), llr, 1e6)
    values = np.ascontiguousarray(-known[:, reversal], np.float32)
    free_bits = np.zeros((len(llr), listed.message_bits), np.uint8)

    def call() -> np.ndarray:
        decode(LIST_SIZE, length, len(frozen), frozen.ctypes, len(values), values.ctypes, free_bits.ctypes)
        return gf2.multiply(free_bits, to_message)

    return call
