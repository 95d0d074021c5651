"""A package may use every hook that the built-in one does."""

import json
from pathlib import Path

from support import install, run_command

SOURCE = """
import seqdec

def load():
    class Late(seqdec.Decoder):
        name = "late"
        def search(self, llr):
            return seqdec.Decision(failed=True)
    return Late

class Repeated(seqdec.Code):
    name = "repeated"
    class Options(seqdec.Code.Options):
        times: int
    def build_generator(self):
        return [[1] * self.options.times]

@seqdec.hookimpl
def register_lazily(register):
    register("family", "repeated", lambda: Repeated)
    register("decoder", "late", load)
    register("decoder", "misnamed", load)

@seqdec.hookimpl
def weight_facts(code):
    return {"minimum_distance": "told"} if code.codeword_bits == 7 else None
"""


def test_lazy_plugins_and_weights():
    path = install("site", "lazy", SOURCE)
    Path("told.yaml").write_text("{family: repeated, times: 7}")
    Path("counted.yaml").write_text("{family: repeated, times: 8}")
    told, counted = (
        json.loads(run_command("info", code, "--format", "json", path=path).stdout)
        for code in ("told.yaml", "counted.yaml")
    )
    assert (told["minimum_distance"], counted["minimum_distance"]) == ("told", 8)
    assert "late" in told["decoders"]
    assert "its class is the decoder 'late'" in told["not_applicable"]["misnamed"]
