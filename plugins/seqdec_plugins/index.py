"""Where each built-in plugin is, so that a command imports only those that it uses."""

from importlib import import_module
from typing import Any

PLUGINS = {
    "family": {
        "bch": "codes.cyclic:Bch",
        "convolutional": "codes.convolutional:Convolutional",
        "cyclic": "codes.cyclic:Cyclic",
        "linear": "codes.linear:Linear",
        "lte-turbo": "codes.lte_turbo:LteTurbo",
        "nr-ldpc": "codes.nr_ldpc:NrLdpc",
        "nr-polar": "codes.nr_polar:NrPolar",
        "polar": "codes.polar:PolarCode",
        "quadratic-residue": "codes.cyclic:QuadraticResidue",
        "random": "codes.random_linear:RandomLinear",
        "reed-muller": "codes.reed_muller:ReedMuller",
        "turbo": "codes.turbo:Turbo",
        "uncoded": "codes.uncoded:Uncoded",
        "wifi-ldpc": "codes.wifi_ldpc:WifiLdpc",
    },
    "channel": {
        "awgn": "channels.gaussian:Awgn",
        "bec": "channels.discrete:Bec",
        "bsc": "channels.discrete:Bsc",
        "qam": "channels.qam:Qam",
        "rayleigh": "channels.gaussian:Rayleigh",
    },
    "decoder": {
        "bcjr": "decoders.bcjr:Bcjr",
        "berlekamp-massey": "decoders.berlekamp_massey:BerlekampMassey",
        "bidirectional": "decoders.bidirectional:Bidirectional",
        "bp": "decoders.bp:Bp",
        "branch-and-cut": "decoders.branch_and_cut:BranchAndCut",
        "chase": "decoders.chase:Chase",
        "checked-viterbi": "decoders.checked_viterbi:CheckedViterbi",
        "fano": "decoders.fano:Fano",
        "gcd": "decoders.gcd:Gcd",
        "gda": "decoders.gda:Gda",
        "grand": "decoders.grand:Grand",
        "guided-osd": "decoders.guided_osd:GuidedOsd",
        "list-viterbi": "decoders.list_viterbi:ListViterbi",
        "ml": "decoders.ml.decoder:Ml",
        "mlsda": "decoders.mlsda:Mlsda",
        "orbgrand": "decoders.grand:Orbgrand",
        "osd": "decoders.osd:Osd",
        "polar-search": "decoders.polar_search:PolarSearch",
        "scl": "decoders.scl:Scl",
        "sgrand": "decoders.grand:Sgrand",
        "simplified-gda": "decoders.gda:SimplifiedGda",
        "soft-list": "decoders.soft_list:SoftList",
        "stack": "decoders.stack:Stack",
        "turbo": "decoders.turbo:Turbo",
        "turbo-search": "decoders.turbo_search:TurboSearch",
        "two-trees": "decoders.two_trees:TwoTrees",
        "viterbi": "decoders.viterbi:Viterbi",
    },
    "bound": {
        "berry-esseen": "bounds.effort:BerryEsseen",
        "bit-union": "bounds.error_rate:BitUnion",
        "chernoff": "bounds.effort:Chernoff",
        "exact-tail": "bounds.effort:ExactTail",
        "forecast": "bounds.forecast:Forecast",
        "meta-converse": "bounds.limits:MetaConverse",
        "normal-approximation": "bounds.limits:NormalApproximation",
        "rcu": "bounds.limits:RandomCodingUnion",
        "sphere-packing": "bounds.limits:SpherePacking",
        "tangential-sphere": "bounds.error_rate:TangentialSphere",
        "union": "bounds.error_rate:Union",
    },
}


def load(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"seqdec_plugins.{module}"), name)
