"""Decoders of convolutional codes."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, Trellis
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.structure.parents import count_checks, inner_code


class TrellisDecoder(CompiledDecoder):
    on_trellis = on_parent = True

    @cached_property
    def trellis(self) -> Trellis:
        trellis = inner_code(self.code).trellis
        assert trellis
        return trellis

    def objection(self, code: Code) -> str | None:
        if count_checks(code):
            return "it would ignore the CRC, and so decode another code"
        return None

    def times_sent(self) -> NDArray[np.float64]:
        times = np.zeros(len(self.trellis.sent))
        times[self.trellis.sent] = super().times_sent()
        return times


class KnownStartDecoder(TrellisDecoder):
    def objection(self, code: Code) -> str | None:
        if self.trellis.termination == "tail-biting":
            return "it needs a known start state, which a tail-biting code lacks"
        return super().objection(code)


class FanoMetricDecoder(KnownStartDecoder):
    class Options(CompiledDecoder.Options):
        max_effort: int = Field(10**7, ge=1, le=2**60)
        """The most branch metrics to compute for one frame."""
        bias: float | None = Field(None, ge=0, le=1)
        """Subtracted from each sent bit's metric. By default, the rate without the tail."""

    @cached_property
    def bias(self) -> NDArray[np.float64]:
        sent = self.trellis.sent
        rate = self.code.message_bits / max(
            1, sent[: self.trellis.message_steps * self.trellis.outputs].sum()
        )
        return np.where(sent, float(rate if self.options.bias is None else self.options.bias), 0.0)
