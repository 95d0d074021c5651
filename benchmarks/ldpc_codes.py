"""LDPC codes: belief propagation beside the package ldpc and IT++, and exact ML beside HiGHS."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from importlib.resources import files

import peers
import seqdec
from measure import ROUNDS, draw_frames, timed
from peers.ldpc_decoders import highs, itpp_ldpc, ldpc_package
from yardstick import Yardstick

FAMILIES = {"Wi-Fi": "wifi-ldpc", "5G": "nr-ldpc"}
# Each is a code, Eb/N0, and the options of bp.
ROWS = [
    ("CCSDS", 128, 64, 4, {"rule": "min-sum"}),
    ("CCSDS", 128, 64, 4, {}),
    ("Wi-Fi", 648, 540, 4, {"rule": "min-sum"}),
    ("Wi-Fi", 648, 540, 4, {}),
    ("Wi-Fi", 648, 540, 3.5, {"schedule": "flooding"}),
    ("Wi-Fi", 1944, 972, 2, {"rule": "min-sum"}),
    ("5G", 2048, 1024, 2.5, {"rule": "min-sum"}),
    ("5G", 16896, 8448, 2, {"rule": "min-sum"}),
    ("5G", 16896, 8448, 2, {}),
]
# Each is a file, Eb/N0, our frames, and how many of them HiGHS gets. It takes minutes on a hard frame.
EXACT_ROWS = [
    ("tanner-155-64", 3, 50_000, 20),
    ("tanner-155-64", 2, 5000, 0),
    ("wimax-576-480", 4.5, 100_000, 20),
    ("wimax-576-480", 4, 30_000, 0),
    ("wimax-1056-880", 4, 30_000, 0),
]
BATCHES, BATCH_VALUES = 16, 900_000
PEERS = [ldpc_package, itpp_ldpc]


def measure_row(decoder: seqdec.Decoder, ebn0_db: float) -> list[str]:
    """The batches are as large as a simulation's. The peers get the first one."""
    code, yardstick = decoder.code, Yardstick()
    size, compared = BATCH_VALUES // code.codeword_bits, []
    decoder.decode(draw_frames(code, ebn0_db, size)[1])
    sums: Counter[str] = Counter()
    for seed in reversed(range(BATCHES)):
        messages, llr = draw_frames(code, ebn0_db, size, seed)
        seconds, result = timed(partial(decoder.decode, llr))
        errors = (result.message != messages).any(axis=1).sum()
        sums.update(ours=seconds, errors=errors, iterations=result.effort.sum())
        yardstick.sample()
    frames = BATCHES * size
    ours = sums["ours"] / frames
    for peer in PEERS:
        try:
            seconds, decoded = timed(peer(decoder, llr))
            theirs = (decoded != messages).any(axis=1).sum()
            compared.append(f"{seconds / size / ours:,.0f} times; {errors:,} : {theirs:,} of {size:,}")
        except peers.MissingPeer as how:
            compared.append(f"missing: {how}")
    cells = [f"{frames:,}", f"{ours * 1e6:,.2f}", yardstick.express(ours)]
    return [*cells, f"{sums['iterations'] / frames:.1f}", f"{sums['errors']:,}", *compared]


def ldpc_rows() -> Iterator[list[str]]:
    """bp on | frames | us | in Y | iterations | errors | ldpc's time; errors, ours : its | IT++'s"""
    for name, length, size, ebn0_db, options in ROWS:
        keys = {"family": FAMILIES.get(name), "codeword_bits": length, "message_bits": size}
        code = seqdec.load_code(keys if name in FAMILIES else "ccsds-ldpc128")
        label = ", ".join([f"{name} ({length},{size})", f"{ebn0_db} dB", *options.values()])
        yield [label, *measure_row(seqdec.load_decoder("bp", code, **options), ebn0_db)]


def exact_rows() -> Iterator[list[str]]:
    """ml on | frames | us | in Y | errors | uncertified | HiGHS's time; errors, ours : its"""
    for file, ebn0_db, frames, shared in EXACT_ROWS:
        path = files("seqdec_experiments") / "published" / f"{file}.qc"
        code = seqdec.load_code({"family": "linear", "parity_check": str(path)})
        decoder, yardstick = seqdec.load_decoder("ml", code), Yardstick()
        decoder.decode(draw_frames(code, 6, 8)[1])
        sums: Counter[str] = Counter()
        for seed in reversed(range(ROUNDS)):
            messages, llr = draw_frames(code, ebn0_db, frames // ROUNDS, seed)
            seconds, result = timed(partial(decoder.decode, llr))
            wrong = (result.message != messages).any(axis=1)
            sums.update(ours=seconds, errors=wrong.sum(), uncertified=(~result.certified).sum())
            yardstick.sample()
        ours = sums["ours"] / frames
        cells = [f"{frames:,}", f"{ours * 1e6:,.1f}", yardstick.express(ours)]
        cells += [str(sums["errors"]), str(sums["uncertified"]), ""]
        if shared:
            seconds, decoded = timed(highs(code, llr[:shared]))
            counts = (
                f"{wrong[:shared].sum()} : {(decoded != messages[:shared]).any(axis=1).sum()} of {shared}"
            )
            cells[-1] = f"{seconds / shared / ours:,.0f} times; {counts}"
        yield [f"{file}, {ebn0_db} dB", *cells]


TABLES = [ldpc_rows, exact_rows]
