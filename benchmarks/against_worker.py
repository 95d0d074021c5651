"""One build's side of against.py. It uses only what every release offers.

Each line of input names a workload and a file of frames. Each answer has the CPU time and the errors.
"""

import json
import sys
import time
from functools import lru_cache

import numpy as np

import seqdec


@lru_cache(1)
def _decoder(workload: str) -> seqdec.Decoder:
    code, name, options, newer_options = json.loads(workload)
    code = seqdec.load_code(code)
    known = type(seqdec.load_decoder(name, code, **options)).Options.model_fields
    return seqdec.load_decoder(
        name, code, **options, **{k: v for k, v in newer_options.items() if k in known}
    )


def _answer(workload: list, singly: bool, file: str) -> tuple[float, int]:
    decoder = _decoder(json.dumps(workload))
    with np.load(file) as frames:
        messages, llr = frames["messages"], frames["llr"]
    began = time.thread_time()
    found = [decoder.decode(frame).message for frame in llr] if singly else decoder.decode(llr).message
    seconds = time.thread_time() - began
    return seconds, int((found != messages).any(axis=1).sum())


if __name__ == "__main__":
    for request in sys.stdin:
        try:
            print(json.dumps(_answer(*json.loads(request))), flush=True)
        except seqdec.SeqdecError as refusal:
            print(json.dumps(str(refusal).splitlines()[0]), flush=True)
