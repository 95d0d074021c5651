"""No code at all."""

import numpy as np
from pydantic import Field

from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.codes.block import Bits, BlockCode


class Uncoded(BlockCode):
    """The message as it is: the uncoded curve, or with `crc` a frame that only a CRC protects."""

    name = "uncoded"
    bit_order = "that of the message"

    class Options(BlockCode.Options):
        message_bits: int = Field(ge=1, le=MAX_LENGTH)
        """Without any CRC."""

    def build_unextended(self) -> Bits:
        return np.eye(self.options.message_bits, dtype=np.uint8)
