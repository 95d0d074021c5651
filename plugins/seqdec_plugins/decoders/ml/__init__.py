"""The default decoder, and the rules by which it chooses its stages."""

from seqdec_plugins.decoders.ml.decoder import Ml

__all__ = ["Ml"]
