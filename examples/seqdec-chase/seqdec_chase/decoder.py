from functools import cached_property
from itertools import combinations, product

import numpy as np
from pydantic import Field

import seqdec


class Chase(seqdec.Decoder):
    """Chase-II: flip the least reliable bits in every way, and correct each result."""

    name = "chase"

    class Options(seqdec.Decoder.Options):
        flips: int = Field(2, ge=0, le=12)

    def objection(self, code: seqdec.Code) -> str | None:
        return "its table would be too large" if code.codeword_bits - code.message_bits > 16 else None

    @cached_property
    def corrections(self) -> dict[bytes, np.ndarray]:
        """The error pattern of each syndrome, up to half the minimum distance."""
        units = np.eye(self.code.codeword_bits, dtype=np.uint8)
        weights = range((self.code.designed_distance + 1) // 2)
        patterns = [sum(ones, 0 * units[0]) for weight in weights for ones in combinations(units, weight)]
        return {(self.code.parity_check @ pattern % 2).tobytes(): pattern for pattern in patterns}

    def search(self, llr: np.ndarray) -> seqdec.Decision:
        return seqdec.Decision(codeword=[self.best(frame) for frame in llr], effort=2**self.options.flips)

    def best(self, llr: np.ndarray) -> np.ndarray:
        hard = (llr < 0).astype(np.uint8)
        weakest = np.argsort(np.abs(llr))[: self.options.flips]
        candidates = [self.code.multiply(self.code.solve(hard[np.newaxis]))[0]]  # In case every trial fails.
        for flips in product([0, 1], repeat=len(weakest)):
            word = hard.copy()
            word[weakest] ^= np.array(flips, np.uint8)
            if (error := self.corrections.get((self.code.parity_check @ word % 2).tobytes())) is not None:
                candidates.append(word ^ error)
        return min(candidates, key=lambda word: np.abs(llr[word != hard]).sum())
