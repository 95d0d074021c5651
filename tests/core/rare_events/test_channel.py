"""Estimates draw their own noise, so they must be refused on any channel with another law."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import seqdec
from seqdec.rare_events.particles import Sampler

EXPERIMENT = {
    "code": "hamming7",
    "ebn0_db": 8,
    "stop": {"max_frames": 100},
    "rare_events": {"precision": 0.3},
}
Default = type(seqdec.load_channel())


@pytest.mark.parametrize("esn0_db", [-3, 6])
def test_particles_have_the_llrs_of_the_default_channel(esn0_db):
    code, rng = seqdec.load_code("hamming7"), np.random.default_rng(1)
    sampler = Sampler(SimpleNamespace(code=code, decode=lambda llr: llr), rng, 10**5)
    particles = sampler.draw(20_000)
    sent = code.encode(particles.messages)
    own, theirs = sampler.decode(particles, esn0_db), Default().transmit(sent, esn0_db=esn0_db, rng=rng)
    for bit in (0, 1):
        assert stats.ks_2samp(own[sent == bit], theirs[sent == bit]).pvalue > 1e-3


def test_the_name_of_the_channel_does_not_matter():
    seqdec.register(type("Renamed", (Default,), {"name": "renamed"}))
    renamed = seqdec.run(EXPERIMENT | {"channel": "renamed"}, workers=1)
    assert renamed.estimates == seqdec.run(EXPERIMENT, workers=1).estimates != []


@pytest.mark.parametrize("channel", ["bsc", "bec", "rayleigh", "impulsive", "lossy"])
def test_any_other_law_is_refused(channel):
    @seqdec.register
    class Impulsive(Default):
        name = "impulsive"

        def send(self, codewords, value, rng):
            return super().send(codewords, value, rng) * np.where(rng.random(codewords.shape) < 1e-9, -1, 1)

    @seqdec.register
    class Lossy(Default):
        name = "lossy"

        def parameter_at(self, esn0_db):
            return esn0_db - 0.01

    with pytest.raises(seqdec.SeqdecError, match=f"only on the channel awgn, and not on {channel}"):
        seqdec.run(EXPERIMENT | {"channel": channel}, workers=1)
