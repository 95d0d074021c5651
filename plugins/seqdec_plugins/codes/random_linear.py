"""Random linear codes."""

import hashlib

import numpy as np
from pydantic import Field

from seqdec import SeqdecError
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.codes.block import Bits, BlockCode


class RandomLinear(BlockCode):
    """A random systematic code: the generator is [I P], and each bit of P is a fair coin.

    P is filled row by row from SHAKE-256 of the text "N,K,SEED" (the length before any extension, the rows
    and the seed, in decimal), each byte's highest bit first. So a seed gives the same code everywhere. No
    draw is rejected, and a code with few checks may have a minimum distance of 1 or 2.
    """

    name = "random"
    bit_order = "the message, then the parity bits"

    class Options(BlockCode.Options):
        codeword_bits: int = Field(ge=1, le=MAX_LENGTH)
        """Before any extension."""
        message_bits: int = Field(ge=1, le=MAX_LENGTH)
        """Without any CRC."""
        seed: int = Field(0, ge=0, lt=2**64)
        """Which code of this size."""

    def build_unextended(self) -> Bits:
        length, size, seed = self.options.codeword_bits, self.options.message_bits, self.options.seed
        if size > length:
            raise SeqdecError(
                f"{size} bits, with any CRC, do not fit in a codeword of {length}", key="message_bits"
            )
        count = size * (length - size)
        stream = hashlib.shake_256(f"{length},{size},{seed}".encode()).digest(count // 8 + 1)
        parity = np.unpackbits(np.frombuffer(stream, np.uint8), count=count).reshape(size, length - size)
        return np.hstack([np.eye(size, dtype=np.uint8), parity])

    def describe(self) -> dict[str, str]:
        return {"drawn from": f"the seed {self.options.seed}", **super().describe()}
