"""seqdec beside its peers, on one core and the same frames. Arguments pick the rows whose name has them.

Every row runs in a process of its own, so that its peak memory is its own.
"""

import os
import platform
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import algebraic
import channels
import command_line
import high_rate
import ldpc_codes
import ml_choice
import peers
import rare_events
import receivers
import scaling
import seqdec
import soft_output
import streams
import turbo
from measure import ROUNDS, draw_frames, line, peak_megabytes, timed
from peers import polar_lists
from seqdec_kernels.common import simd
from yardstick import K7, Yardstick

PAC = {"family": "polar", "profile": "reed-muller", "convolution": 133}
CODES = {
    "k7": K7,
    "two inputs": {"family": "convolutional", "generators": [[23, 35, 0], [0, 5, 13]], "message_bits": 200},
    "RM(3,7)": {"family": "reed-muller", "order": 3, "variables": 7},
    **{
        f"5G ({n},{n // 2})": {"family": "nr-polar", "codeword_bits": n, "message_bits": n // 2}
        for n in (128, 256, 512)
    },
    "PAC(256,163)": {**PAC, "codeword_bits": 256, "message_bits": 163},
    "eBCH(128,36)": {"family": "bch", "codeword_bits": 127, "message_bits": 36, "extended": True},
    "k7 + CRC-16": {**K7, "generators": [133, 171], "message_bits": 64, "crc": "x^16 + x^12 + x^5 + 1"},
}


class Row(NamedTuple):
    code: str
    ebn0_db: float
    frames: int
    peer: Callable[[seqdec.Code, np.ndarray], peers.Call] | None = None
    peer_frames: int = 0
    """A slow peer takes the same time on every frame, so it gets only the first few."""
    decoder: str = "ml"
    dtype: type = np.float64

    @property
    def name(self) -> str:
        remarks = [self.decoder] * (self.decoder != "ml") + ["float32"] * (self.dtype is np.float32)
        return ", ".join([self.code, f"{self.ebn0_db} dB", *remarks])


def own_list(code: seqdec.Code, llr: np.ndarray) -> peers.Call:
    decoder = seqdec.load_decoder("scl", code, list_size=polar_lists.LIST_SIZE)
    decoder.decode(llr[0])
    return lambda: decoder.decode(llr).message


ROWS = [
    Row("pac128", 1, 20_000),
    Row("pac128", 2, 50_000, own_list, 10_000),
    Row("pac128", 3, 200_000),
    Row("RM(3,7)", 2, 50_000, polar_lists.gnuradio_list, 5000),
    Row("5G (128,64)", 2, 50_000, polar_lists.gnuradio_list, 5000),
    Row("5G (128,64)", 2, 50_000, polar_lists.sionna_list, 2500),
    Row("5G (128,64)", 2, 50_000, own_list, 10_000),
    Row("5G (256,128)", 2, 30_000),
    Row("5G (256,128)", 3, 100_000),
    Row("5G (512,256)", 3, 50_000),
    Row("PAC(256,163)", 3, 30_000),
    Row("eBCH(128,36)", 2, 10_000),
    Row("tbcc-crc148", 1.63, 20_000),
    Row("tbcc-crc148", 2.63, 50_000),
    Row("tbcc-crc148", 3.63, 100_000),
    Row("k7 + CRC-16", 2.28, 200_000),
    Row("tbcc128-m14", 2, 3000),
    *(Row("k7", ebn0_db, 200_000, peers.libosmocore, 200_000) for ebn0_db in (2, 4)),
    *(Row("k7", ebn0_db, 200_000, dtype=np.float32) for ebn0_db in (2, 4)),
    Row("two inputs", 4, 50_000),
    Row("conv-2-1-16", 1, 2000),
    Row("conv-2-1-16", 2, 5000, peers.itpp, 50),
    Row("conv-2-1-16", 4, 50_000),
    Row("conv-2-1-16", 4, 10_000, peers.komm_viterbi, 10, decoder="mlsda"),
    Row("wspr", 3, 20_000),
    Row("golay24", 3, 200_000, peers.komm_exhaustive, 50_000),
    Row("qr48", 3, 100_000, peers.ldpc_osd, 10_000),
    Row("ebch128", 2, 10_000, peers.ldpc_osd, 250),
    Row("ebch128", 3, 50_000),
    Row("ebch128", 9, 200_000),
]


def measure_row(row: Row) -> list[str]:
    """Each frame is decoded once and the times are summed, so the heavy tail counts in full."""
    code = seqdec.load_code(CODES.get(row.code, row.code))
    decoder = seqdec.load_decoder(row.decoder, code)
    decoder.decode(draw_frames(code, row.ebn0_db, 8)[1])
    shared = row.peer_frames // ROUNDS

    sums: Counter[str] = Counter()
    memory, missing, yardstick = 0.0, "", Yardstick()
    for seed in range(ROUNDS):
        messages, llr = draw_frames(code, row.ebn0_db, row.frames // ROUNDS, seed)
        seconds, result = timed(partial(decoder.decode, llr.astype(row.dtype, copy=False)))
        wrong = (result.message != messages).any(axis=1)
        sums.update(ours=seconds, errors=wrong.sum(), uncertified=(~result.certified).sum())
        memory = memory if seed and row.peer else peak_megabytes()  # A peer's memory is not ours.
        yardstick.sample()
        try:
            if row.peer:
                seconds, decoded = timed(row.peer(code, llr[:shared]))
                theirs_wrong = (decoded != messages[:shared]).any(axis=1)
                sums.update(
                    theirs=seconds, peer_errors=theirs_wrong.sum(), shared_errors=wrong[:shared].sum()
                )
        except peers.MissingPeer as how:
            missing = f"missing: {how}"

    ours = sums["ours"] / row.frames
    cells = [row.name, f"{row.frames:,}", f"{ours * 1e6:,.2f}"]
    cells += [yardstick.express(ours), f"{sums['errors']:,}"]
    cells += [f"{sums['uncertified']}", f"{memory:.0f}"]
    if not row.peer or missing:
        return [*cells, missing, "", ""]
    compared = f"{sums['shared_errors']:,} : {sums['peer_errors']:,} of {row.peer_frames:,}"
    return [*cells, row.peer.__name__, f"{sums['theirs'] / row.peer_frames / ours:,.1f}", compared]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    names = (
        [line for line in info.read_text().splitlines() if line.startswith("model name")]
        if info.exists()
        else []
    )
    return names[0].partition(": ")[2] if names else platform.machine()


def main(wanted: list[str]) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", TQDM_DISABLE="1")

    def chosen(name: str) -> bool:
        return not wanted or any(word in name for word in wanted)

    print(
        f"{processor()}, {simd.available()[0]}, Python {platform.python_version()}, NumPy {np.__version__}\n"
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        columns = ["workload", "frames", "us", "in Y", "errors", "uncertified", "peak MB"]
        line(*columns, "peer", "its time over ours", "errors, ours : peer's")
        line(*["---"] * 10)
        for row in ROWS:
            if chosen(row.name):
                line(*pool.submit(measure_row, row).result())
        print()
        line("measure", "times", "ratio")
        line(*["---"] * 3)
        modules = scaling, channels, command_line, streams, soft_output, receivers, rare_events
        for measure in chain.from_iterable(module.MEASURES for module in modules):
            if chosen(measure.__name__):
                line(measure.__doc__, *pool.submit(measure, K7).result())
    with_tables = receivers, ldpc_codes, turbo, ml_choice, algebraic, high_rate
    for table in chain.from_iterable(module.TABLES for module in with_tables):
        if chosen(table.__name__):
            columns = str(table.__doc__).split(" | ")
            print()
            for cells in chain([columns, ["---"] * len(columns)], table()):
                line(*cells)


if __name__ == "__main__":
    main(sys.argv[1:])
