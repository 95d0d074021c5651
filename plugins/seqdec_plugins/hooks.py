"""The built-in plugins arrive through the same entry point and hooks as anyone else's."""

from collections.abc import Callable
from importlib.resources import files

from seqdec import hookimpl
from seqdec_plugins.bounds import effort, error_rate
from seqdec_plugins.channels import discrete, gaussian
from seqdec_plugins.codes import convolutional, cyclic, linear, reed_muller
from seqdec_plugins.decoders import block as block_decoders
from seqdec_plugins.decoders import ml, trellis


@hookimpl
def register_plugins(register: Callable[[type], object]) -> None:
    for plugin in (
        *(linear.Linear, cyclic.Cyclic, cyclic.QuadraticResidue, cyclic.Bch, reed_muller.ReedMuller),
        convolutional.Convolutional,
        *(gaussian.Awgn, gaussian.Rayleigh, discrete.Bsc, discrete.Bec),
        ml.Ml,
        *(block_decoders.SimplifiedGda, block_decoders.Gda, block_decoders.GuidedOsd, block_decoders.Osd),
        *(trellis.Mlsda, trellis.Bidirectional, trellis.Viterbi, trellis.Stack, trellis.Fano),
        *(effort.BerryEsseen, effort.Chernoff, effort.ExactTail),
        *(error_rate.Union, error_rate.TangentialSphere),
    ):
        register(plugin)


@hookimpl
def register_codes(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_codes")))


@hookimpl
def register_experiments(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_experiments")))
