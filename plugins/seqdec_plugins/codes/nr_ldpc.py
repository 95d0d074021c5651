"""The LDPC codes of 5G NR: 3GPP TS 38.212, for one code block.

In the standard's letters, a payload has A bits, and B with its CRC. Z is the lifting size, and E are sent.
"""

import warnings
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, WithJsonSchema

from seqdec import Code, Parent, SeqdecError, SeqdecWarning
from seqdec_plugins.codes.ldpc import LdpcCode, generator_of, read_table
from seqdec_plugins.codes.rate_matching import (
    Lengths,
    RateMatching,
    Transmission,
    Versions,
    read_buffer,
    read_transmissions,
)
from seqdec_plugins.codes.sparse_encoder import Bits, lifted


class _BaseGraph(NamedTuple):
    columns: int
    message_columns: int
    starts: tuple[int, ...]
    """Table 5.4.2.1-2: the block of the circular buffer at which each redundancy version starts."""


_BASE_GRAPHS = {1: _BaseGraph(68, 22, (0, 17, 33, 56)), 2: _BaseGraph(52, 10, (0, 13, 25, 43))}
_CORE_ROWS, _UNSENT_COLUMNS, _LARGEST_LIFTING = 4, 2, 384
# Table 5.3.2-1: each lifting size, and the set of shifts that it uses.
_SHIFT_SETS = {
    factor << power: index
    for index, factor in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if factor << power <= _LARGEST_LIFTING
}
# The CRC and the rounding of the block's size put the true rate above the target rate: by 5% for 352 bits.
_ABOVE_TARGET = 1.1


def _read_rate(value: Any) -> float:
    numerator, slash, denominator = str(value).partition("/")
    try:
        rate = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        rate = 0
    if not 0 < rate < 1:
        raise ValueError(f"expected a rate between 0 and 1, such as 0.66 or 679/1024, got {str(value)[:40]}")
    return rate


_Rate = Annotated[float, BeforeValidator(_read_rate), WithJsonSchema({"type": ["number", "string"]})]


class NrLdpc(Code):
    """5G NR's LDPC codes: one code block, with its fillers, rate matching and bit interleaver.

    With its CRC, a block holds up to 8,448 bits, or 3,840 in base graph 2. Up to 32 transmissions send up to
    131,072 bits in all, which repeat past the end of the circular buffer. The default base graph is 2 if the
    payload has at most 292 bits, or at most 3,824 at a rate of at most 0.67, or if the rate is at most 0.25.
    That rate is `target_rate`, or else the payload and its CRC over the first transmission's E.

    The Tanner graph, `code.parent.code.sparse_checks`, is the standard's matrix without the columns of the
    fillers, and without the extension checks whose parity bits are not sent.

    Segmentation and limited-buffer rate matching are refused. So are transmissions whose bits together
    cannot tell all messages apart, as with redundancy version 1 at high rates. Where version 1 or 2 alone
    does tell them apart, `bp` may still fail without noise, since the checks give it no bit to start from.

    The tables are from the copy in NVIDIA's Sionna. It gives the codewords of Sionna 2.2.0 on 136 codes,
    which cover both base graphs at all 51 lifting sizes, the four redundancy versions and the interleaver.
    It also gives DPDK's test vectors. Repetition and retransmission are tested against a step-by-step reading
    of the standard's procedure.
    """

    name = "nr-ldpc"
    parent: Parent

    class Options(Code.Options):
        message_bits: int = Field(ge=1)
        """The payload. It has no CRC unless `crc` is given."""
        codeword_bits: Lengths
        """E, the bits that are sent: a number, or a list with one for each transmission."""
        base_graph: int | None = Field(None, ge=1, le=2)
        """By default the standard's choice for this payload and rate."""
        redundancy_version: Versions = 0
        """Where in the circular buffer the sent bits start: 0 to 3, or a list like `codeword_bits`."""
        bits_per_symbol: int = Field(1, ge=1, le=10)
        """The modulation order, for the bit interleaver: 1, 2, 4, 6, 8 or 10."""
        lifting_size: int | None = None
        """Z, one of the standard's 51 sizes. By default it is the standard's choice for this block."""
        target_rate: _Rate | None = None
        """The rate of the modulation and coding scheme, such as 679/1024, which picks the base graph."""

    unsupported_keys: ClassVar[dict[str, str]] = {
        **dict.fromkeys(["segmentation", "code_blocks", "transport_block_bits"], "code block segmentation"),
        **dict.fromkeys(
            ["harq", "redundancy_versions", "transmissions"],
            "HARQ combining by this key. Give lists as 'redundancy_version' and 'codeword_bits'",
        ),
        **dict.fromkeys(
            ["limited_buffer", "lbrm", "buffer_bits", "n_cb", "n_ref"], "limited-buffer rate matching"
        ),
    }

    @classmethod
    def carrying_crc(cls, crc_bits: int, /, **options: Any) -> Code:
        return cls(_crc_bits=crc_bits, **options)

    def __init__(self, *, _crc_bits: int = 0, **options: Any) -> None:
        """The standard chooses the base graph by the size without the CRC."""
        super().__init__(**options)
        size = self.options.message_bits
        transmissions = read_transmissions(self.options.codeword_bits, self.options.redundancy_version)
        self.base_graph = self._pick_base_graph(size - _crc_bits, size / transmissions[0].bits)
        self._refuse_uncovered(transmissions)
        graph = _BASE_GRAPHS[self.base_graph]
        self.lifting_size = lifting = self._pick_lifting_size()
        table = read_table("nr_ldpc_shifts.csv")
        rows, columns, *shifts = table[table[:, 0] == self.base_graph, 1:].T
        checks = lifted(rows, columns, shifts[_SHIFT_SETS[lifting]], lifting)

        # The mother code has no fillers. A check after the core has a parity bit of its own, and is left out
        # unless that is sent.
        first_parity = graph.message_columns * lifting
        selected = np.concatenate([self._select_bits(one) for one in transmissions])
        parity = np.union1d(
            np.arange(_CORE_ROWS * lifting), selected[selected >= first_parity] - first_parity
        )
        kept = np.concatenate([np.arange(size), first_parity + parity])
        mother = LdpcCode.of(checks[parity][:, kept], self.name)
        self._matching = RateMatching(mother, np.searchsorted(kept, selected), transmissions)
        self.parent = self._matching.parent

    def _pick_base_graph(self, payload: int, true_rate: float) -> int:
        given, target = self.options.base_graph, self.options.target_rate
        chosen = _choose_base_graph(payload, target or true_rate)
        if given and target and given != chosen:
            raise SeqdecError(
                f"the standard picks base graph {chosen} at the 'target_rate' {target:.4g}. Leave one out",
                key="base_graph",
            )
        if not (given or target) and chosen != _choose_base_graph(payload, true_rate / _ABOVE_TARGET):
            warnings.warn(
                f"base graph 1 is taken for the rate {true_rate:.3f}, which is near a threshold. The "
                "standard goes by the target rate of the modulation and coding scheme, and may pick base "
                "graph 2. Give 'target_rate', such as 679/1024, or 'base_graph'",
                SeqdecWarning,
                3,
            )
        return given or chosen

    def _pick_lifting_size(self) -> int:
        given, size = self.options.lifting_size, self.message_bits
        if given is None:
            return _lifting_size(self.base_graph, size)
        if given not in _SHIFT_SETS:
            nearest = min(_SHIFT_SETS, key=lambda lifting: abs(lifting - given))
            raise SeqdecError(f"5G has no lifting size {given}. The nearest is {nearest}", key="lifting_size")
        if (most := _BASE_GRAPHS[self.base_graph].message_columns * given) < size:
            raise SeqdecError(
                f"base graph {self.base_graph} then holds {most} bits, and the block has {size} with any CRC",
                key="lifting_size",
            )
        return given

    def _refuse_uncovered(self, transmissions: list[Transmission]) -> None:
        options = self.options
        most = _BASE_GRAPHS[self.base_graph].message_columns * _LARGEST_LIFTING
        if options.message_bits > most:
            fits = options.message_bits <= _BASE_GRAPHS[1].message_columns * _LARGEST_LIFTING
            raise SeqdecError(
                f"a code block of base graph {self.base_graph} holds up to {most:,} bits. More need "
                "code block segmentation, which nr-ldpc does not cover"
                + ". 'base_graph: 1' holds them in one"
                * fits,
                key="message_bits",
            )
        if options.bits_per_symbol > 1 and options.bits_per_symbol % 2:
            raise SeqdecError(
                f"expected 1, 2, 4, 6, 8 or 10, got {options.bits_per_symbol}", key="bits_per_symbol"
            )
        for bits, _ in transmissions:
            if bits % options.bits_per_symbol:
                raise SeqdecError(
                    f"{bits} bits do not fill symbols of {options.bits_per_symbol}", key="codeword_bits"
                )

    def _select_bits(self, transmission: Transmission) -> NDArray[np.intp]:
        """Return the columns of the whole lifted matrix that a transmission sends, in their order."""
        graph, lifting = _BASE_GRAPHS[self.base_graph], self.lifting_size
        buffer = np.arange(_UNSENT_COLUMNS * lifting, graph.columns * lifting)  # Section 5.4.2.1.
        buffer[(buffer >= self.message_bits) & (buffer < graph.message_columns * lifting)] = -1  # Fillers.
        selected = read_buffer(buffer, graph.starts[transmission.version] * lifting, transmission.bits)
        return selected.reshape(self.options.bits_per_symbol, -1).T.ravel()  # Section 5.4.2.2.

    @property
    def message_bits(self) -> int:
        return self.options.message_bits

    @property
    def codeword_bits(self) -> int:
        return len(self.parent.positions)

    def build_generator(self) -> Bits:
        return generator_of(self)

    def multiply(self, messages: Bits) -> Bits:
        return self._matching.multiply(messages)

    def solve(self, words: Bits) -> Bits:
        return self._matching.solve(words)

    def describe(self) -> dict[str, str]:
        options, lifting = self.options, self.lifting_size
        fillers = _BASE_GRAPHS[self.base_graph].message_columns * lifting - self.message_bits
        interleaved = f", interleaved for {options.bits_per_symbol} bits a symbol"
        return {
            "5G NR": f"base graph {self.base_graph}, Z = {lifting}, {fillers} filler bits",
            "rate matching": self._matching.summary(),
            "bit order": "as sent, before scrambling" + interleaved * (options.bits_per_symbol > 1),
        }


def _choose_base_graph(payload: int, rate: float) -> int:
    """Sections 6.2.2 and 7.2.2."""
    return 2 if payload <= 292 or (payload <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


def _lifting_size(base_graph: int, size: int) -> int:
    """Section 5.2.2. A short block fills only some of the message columns of base graph 2."""
    columns = 22 if base_graph == 1 else 10 if size > 640 else 9 if size > 560 else 8 if size > 192 else 6
    return min(lifting for lifting in _SHIFT_SETS if columns * lifting >= size)
