"""seqdec beside its peers, on one core and the same frames. Arguments pick the rows whose name has them.

Every row runs in a process of its own, so that its peak memory is its own.
"""

import os
import platform
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import peers
import scaling
import seqdec
from measure import ROUNDS, draw_frames, line, peak_megabytes, timed
from seqdec_kernels.vector import simd

CODES = {"k7": {"family": "convolutional", "generators": [171, 133], "message_bits": 100}}


class Row(NamedTuple):
    decoder: str
    code: str
    ebn0_db: float
    frames: int
    peer: Callable[[seqdec.Code, np.ndarray], peers.Call] | None
    peer_frames: int
    """A slow peer takes the same time on every frame, so it gets only the first few."""
    target: float | None
    peer_code: str | None = None

    @property
    def name(self) -> str:
        return f"{self.decoder} {self.code} {self.ebn0_db} dB"


ROWS = [
    Row("mlsda", "conv-2-1-16", 2, 100, None, 0, None),
    Row("mlsda", "conv-2-1-16", 4, 10_000, peers.komm_viterbi, 20, 600),
    Row("mlsda", "conv-2-1-16", 6, 50_000, peers.komm_viterbi, 20, 30_000),
    Row("gda", "golay24", 3, 100_000, peers.komm_exhaustive, 100_000, 3),
    *(Row("ml", "k7", ebn0_db, 100_000, peers.itpp, 20_000, 80) for ebn0_db in (2, 4, 6)),
    *(Row("ml", "k7", ebn0_db, 100_000, peers.libosmocore, 100_000, 2.5) for ebn0_db in (2, 4, 6)),
    Row("ml", "conv-2-1-16", 2, 5000, peers.itpp, 50, 50),
    Row("ml", "conv-2-1-16", 4, 50_000, peers.itpp, 50, 3000),
    Row("ml", "conv-2-1-16", 6, 50_000, peers.itpp, 50, 15_000),
    Row("ml", "wspr", 3, 20_000, peers.itpp, 50, 100, peer_code="conv-2-1-16"),
    Row("ml", "golay24", 3, 100_000, peers.komm_exhaustive, 100_000, 10),
    Row("ml", "qr48", 3, 100_000, peers.ldpc_osd, 10_000, 100),
    Row("ml", "ebch128", 2, 5000, peers.ldpc_osd, 250, None),
    Row("ml", "ebch128", 3, 50_000, peers.ldpc_osd, 250, 25),
    Row("ml", "ebch128", 4, 100_000, peers.ldpc_osd, 250, 400),
]


def measure_row(row: Row) -> list[str]:
    """Each frame is decoded once and the times are summed, so the heavy tail counts in full."""
    code = seqdec.load_code(CODES.get(row.code, row.code))
    peer_code = seqdec.load_code(row.peer_code) if row.peer_code else code
    decoder = seqdec.load_decoder(row.decoder, code)
    decoder.decode(np.ones(code.codeword_bits))

    ours = theirs = memory = 0.0
    errors, shared_errors, peer_errors, uncertified, missing = 0, 0, 0, 0, None
    for seed in range(ROUNDS):
        messages, llr = draw_frames(code, row.ebn0_db, row.frames // ROUNDS, seed)
        seconds, result = timed(lambda llr=llr: decoder.decode(llr))
        wrong = (result.message != messages).any(axis=1)
        ours, errors, uncertified = (
            ours + seconds,
            errors + wrong.sum(),
            uncertified + (~result.certified).sum(),
        )
        memory = max(memory, peak_megabytes())
        if row.peer and not missing:
            shared = row.peer_frames // ROUNDS
            if row.peer_code:
                messages, llr = draw_frames(peer_code, row.ebn0_db, shared, seed)
            try:
                seconds, decoded = timed(row.peer(peer_code, llr[:shared]))
            except peers.MissingPeer as how:
                missing = f"missing: {how}"
                continue
            theirs += seconds
            peer_errors += (decoded != messages[:shared]).any(axis=1).sum()
            shared_errors += wrong[:shared].sum()

    cells = [
        row.name,
        f"{row.frames:,}",
        f"{ours / row.frames * 1e6:,.2f}",
        f"{errors}",
        f"{uncertified}",
        f"{memory:.0f}",
    ]
    if not row.peer or missing:
        return [*cells, missing or "-", "-", "-", "-", "-"]
    ratio = theirs / row.peer_frames / (ours / row.frames)
    compared = "-" if row.peer_code else f"{shared_errors} : {peer_errors} of {row.peer_frames:,}"
    verdict = f"{row.target:,}{'' if ratio >= row.target else ' MISSED'}" if row.target else "-"
    return [
        *cells,
        row.peer.__name__,
        f"{theirs / row.peer_frames * 1e6:,.1f}",
        compared,
        f"{ratio:,.1f}",
        verdict,
    ]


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
        columns = ["workload", "frames", "us", "errors", "uncertified", "peak MB", "peer", "peer us"]
        line(*columns, "errors, ours : peer's", "ratio", "target")
        line(*["---"] * 11)
        for row in ROWS:
            if chosen(row.name):
                line(*pool.submit(measure_row, row).result())
        print()
        line("measure", "times", "ratio", "target")
        line(*["---"] * 4)
        for measure in scaling.MEASURES:
            if chosen(measure.__name__):
                line(measure.__doc__, *pool.submit(measure, CODES["k7"]).result())


if __name__ == "__main__":
    main(sys.argv[1:])
