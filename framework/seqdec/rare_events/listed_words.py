"""Importance sampling of the frames in which a listed codeword is likelier than the one that was sent."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from seqdec.arrays import Bits, Floats
from seqdec.rare_events.particles import Particles, Sampler, deviation_at

_FRAMES_AT_ONCE = 256


class ListedWords:
    """Any set of nonzero words of the code's linear part, each once; it may be empty."""

    def __init__(self, words: Bits) -> None:
        self.words, self.weights = words, words.sum(axis=1).astype(float)
        self.matrix = sparse.csr_array(words, dtype=float)

    def winners(self, noise: Floats, esn0_db: float) -> NDArray[np.intp]:
        """For each frame, how many listed words beat the sent word."""
        margins = (-self.weights / deviation_at(esn0_db))[:, np.newaxis]
        parts = np.array_split(noise, 1 + len(noise) // _FRAMES_AT_ONCE)
        return np.concatenate([np.count_nonzero(self.matrix @ part.T < margins, axis=0) for part in parts])

    def draw(self, sampler: Sampler, esn0_db: float, count: int) -> tuple[Particles, Floats]:
        """Frames in which some listed word wins, and weights that make a sum over them unbiased.

        A word is drawn by its pairwise error probability, and then the noise, given that this word wins.
        A frame could have come from each word that wins in it, so its weight is one over their number.
        """
        rng, lengths = sampler.rng, np.sqrt(self.weights)
        log_chances = special.log_ndtr(-lengths / deviation_at(esn0_db))
        log_union = special.logsumexp(log_chances)
        chosen = rng.choice(len(lengths), count, p=np.exp(log_chances - log_union))
        particles, directions = sampler.draw(count), self.words[chosen] / lengths[chosen, np.newaxis]
        along = special.ndtri_exp(log_chances[chosen] - rng.standard_exponential(count))
        particles.noise += (along - (particles.noise * directions).sum(axis=1))[:, np.newaxis] * directions
        return particles, np.exp(log_union) / count / np.maximum(self.winners(particles.noise, esn0_db), 1)
