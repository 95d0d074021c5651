"""The LDPC codes of 5G NR: 3GPP TS 38.212, for one code block.

In the standard's letters, a payload has A bits, and B with its CRC. Z is the lifting size, and E are sent.
"""

from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator

from seqdec import Code, Parent, SeqdecError
from seqdec_plugins.codes.ldpc import LdpcCode, generator_of, read_table
from seqdec_plugins.codes.sparse_encoder import Bits, SparseEncoder, lifted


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


class NrLdpc(Code):
    """5G NR's LDPC codes: one code block, with its fillers, rate matching and bit interleaver.

    With its CRC, a block holds up to 8,448 bits, or 3,840 in base graph 2. Up to 131,072 bits are sent, and
    past the end of the circular buffer they repeat. The default base graph is 2 if the payload has at most
    292 bits, or at most 3,824 at a rate of at most 0.67, or if the rate is at most 0.25. That rate is the
    payload and its CRC over E.

    The Tanner graph, `code.parent.code.sparse_checks`, is the standard's matrix without the columns of the
    fillers, and without the extension checks whose parity bits are not sent.

    Segmentation, HARQ combining and limited-buffer rate matching are refused. So is a transmission whose bits
    cannot tell all messages apart, as with redundancy version 1 at high rates. Where version 1 or 2 alone
    does tell them apart, `bp` may still fail without noise, since the checks give it no bit to start from.

    The tables are from the copy in NVIDIA's Sionna. It gives the codewords of Sionna 2.2.0 on 136 codes,
    which cover both base graphs at all 51 lifting sizes, the four redundancy versions and the interleaver.
    Repetition is tested against a step-by-step reading of the standard's procedure.
    """

    name = "nr-ldpc"
    parent: Parent

    class Options(Code.Options):
        message_bits: int = Field(ge=1)
        """The payload. It has no CRC unless `crc` is given."""
        codeword_bits: int = Field(ge=1, le=2**17)
        """E, the bits that are sent."""
        base_graph: int | None = Field(None, ge=1, le=2)
        """By default the standard's choice for this payload and rate."""
        redundancy_version: int = Field(0, ge=0, le=3)
        """Where in the circular buffer the sent bits start."""
        bits_per_symbol: int = Field(1, ge=1, le=10)
        """The modulation order, for the bit interleaver: 1, 2, 4, 6, 8 or 10."""

        @field_validator("redundancy_version", mode="before")
        @classmethod
        def _refuse_several(cls, value: Any) -> Any:
            if isinstance(value, list | tuple):
                raise ValueError("expected one number: nr-ldpc does not cover HARQ combining")
            return value

    unsupported_keys: ClassVar[dict[str, str]] = {
        **dict.fromkeys(["segmentation", "code_blocks", "transport_block_bits"], "code block segmentation"),
        **dict.fromkeys(["harq", "redundancy_versions", "transmissions"], "HARQ combining"),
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
        size, sent = self.options.message_bits, self.options.codeword_bits
        self.base_graph = self.options.base_graph or _choose_base_graph(size - _crc_bits, size / sent)
        self._refuse_uncovered()
        graph = _BASE_GRAPHS[self.base_graph]
        self.lifting_size = lifting = _lifting_size(self.base_graph, size)
        table = read_table("nr_ldpc_shifts.csv")
        rows, columns, *shifts = table[table[:, 0] == self.base_graph, 1:].T
        checks = lifted(rows, columns, shifts[_SHIFT_SETS[lifting]], lifting)

        # The mother code has no fillers. A check after the core has a parity bit of its own, and is left out
        # unless that is sent.
        first_parity, selected = graph.message_columns * lifting, self._select_bits()
        parity = np.union1d(
            np.arange(_CORE_ROWS * lifting), selected[selected >= first_parity] - first_parity
        )
        kept = np.concatenate([np.arange(size), first_parity + parity])
        interleaved = selected.reshape(self.options.bits_per_symbol, -1).T.ravel()  # Section 5.4.2.2.
        self.parent = Parent(
            code=LdpcCode.of(checks[parity][:, kept], self.name),
            checks=np.zeros((0, size), np.uint8),
            message_positions=np.arange(size),
            positions=np.searchsorted(kept, interleaved),
        )
        self._prepare_solve()

    def _refuse_uncovered(self) -> None:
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
        if options.codeword_bits % options.bits_per_symbol:
            raise SeqdecError(
                f"{options.codeword_bits} bits do not fill symbols of {options.bits_per_symbol}",
                key="codeword_bits",
            )
        if options.codeword_bits < options.message_bits:
            raise SeqdecError(
                f"{options.codeword_bits} bits cannot carry {options.message_bits}. Such a transmission is "
                "decoded with others by HARQ combining, which nr-ldpc does not cover",
                key="codeword_bits",
            )

    def _select_bits(self) -> NDArray[np.intp]:
        """Section 5.4.2.1: the columns of the whole lifted matrix that are read from the circular buffer."""
        graph, lifting = _BASE_GRAPHS[self.base_graph], self.lifting_size
        buffer = np.arange(_UNSENT_COLUMNS * lifting, graph.columns * lifting)
        buffer = np.roll(buffer, -graph.starts[self.options.redundancy_version] * lifting)
        is_filler = (buffer >= self.message_bits) & (buffer < graph.message_columns * lifting)
        return np.resize(buffer[~is_filler], self.codeword_bits)

    def _prepare_solve(self) -> None:
        """Some message bits are never sent, so the checks must give them from those that are."""
        mother = self.parent.code
        copy_of = np.full(mother.codeword_bits, -1)
        copy_of[self.parent.positions] = np.arange(self.codeword_bits)
        self._from_sent = SparseEncoder(mother.sparse_checks, copy_of < 0)
        self._sources = copy_of[self._from_sent.given_bits]
        if lost := len(self._from_sent.undetermined):
            version = self.options.redundancy_version
            raise SeqdecError(
                f"the {self.codeword_bits} bits that are sent tell only {self.message_bits - lost} of the "
                f"{self.message_bits} message bits, so different messages would share a codeword. Such a "
                "transmission is decoded with others by HARQ combining, which nr-ldpc does not cover. "
                "Send more bits" + ", or redundancy version 0" * bool(version),
                key="redundancy_version" if version else "codeword_bits",
            )

    @property
    def message_bits(self) -> int:
        return self.options.message_bits

    @property
    def codeword_bits(self) -> int:
        return self.options.codeword_bits

    def build_generator(self) -> Bits:
        return generator_of(self)

    def multiply(self, messages: Bits) -> Bits:
        return self.parent.code.multiply(messages).take(self.parent.positions, axis=1)

    def solve(self, words: Bits) -> Bits:
        return self.parent.code.solve(self._from_sent.complete(words.take(self._sources, axis=1)))

    def describe(self) -> dict[str, str]:
        options, lifting = self.options, self.lifting_size
        fillers = _BASE_GRAPHS[self.base_graph].message_columns * lifting - self.message_bits
        repeats = ", with repetition" * self.parent.repeats
        interleaved = f", interleaved for {options.bits_per_symbol} bits a symbol"
        return {
            "5G NR": f"base graph {self.base_graph}, Z = {lifting}, {fillers} filler bits",
            "rate matching": f"redundancy version {options.redundancy_version}{repeats}",
            "bit order": "as sent, before scrambling" + interleaved * (options.bits_per_symbol > 1),
        }


def _choose_base_graph(payload: int, rate: float) -> int:
    """Sections 6.2.2 and 7.2.2."""
    return 2 if payload <= 292 or (payload <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


def _lifting_size(base_graph: int, size: int) -> int:
    """Section 5.2.2. A short block fills only some of the message columns of base graph 2."""
    columns = 22 if base_graph == 1 else 10 if size > 640 else 9 if size > 560 else 8 if size > 192 else 6
    return min(lifting for lifting in _SHIFT_SETS if columns * lifting >= size)
