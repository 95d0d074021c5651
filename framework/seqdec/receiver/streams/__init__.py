"""This package turns the values of an endless convolutional code into bits or frames.

`reception.py` feeds `alignment.py`, which runs a `lane.py` for each guess, and judges it by `misfits.py`.
`delivery.py` hands on the bits, or the frames that `framing.py` cuts from them.
"""
