"""The default decoder, and how it chooses its stages.

`candidates.py` lists the exact searches that could serve a code, `costs.py` turns their counts into times,
`pilot.py` tries them on fixed frames, `ordering.py` puts them in order, and `planning.py` shares out
the budget. `view.py` and `adapters.py` let searches that see a frame differently follow one another.
"""

from seqdec_plugins.decoders.ml.decoder import Ml

__all__ = ["Ml"]
