"""This package has everything between a recording and its messages. It prints nothing.

`captures/` reads the values. `decoding.py` decodes frames, on the threads of `workers.py`, and `streams/`
decodes a code without frames. `advice/` says what would fit, where the input does not.
"""
