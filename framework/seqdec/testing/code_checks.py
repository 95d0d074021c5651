"""What every code must do."""

from typing import Any

import numpy as np

from seqdec import gf2
from seqdec.arrays import Bits
from seqdec.code.base import Code, parent_of
from seqdec.code.parent import Parent
from seqdec.code.probing import is_long
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.registry.loading import load_decoder
from seqdec.testing.common import BRUTE_FORCE_BITS, NOT_APPLICABLE, Note, Suite, all_codewords, some_messages

_MAX_DENSE_LENGTH = 8192


def encoding_matches_the_generator(code: Code) -> str | None:
    messages = some_messages(code, 33)
    if is_long(code):  # No generator is built, so a codeword is compared with the sum of two others.
        others = np.roll(messages, 1, axis=0)
        expected = code.multiply(np.bitwise_xor(messages, others)) ^ code.multiply(others)
    elif code.generator.shape != (code.message_bits, code.codeword_bits):
        return f"the generator has shape {code.generator.shape}, not (message_bits, codeword_bits)"
    else:
        expected = gf2.multiply(messages, code.generator)
    expected ^= 0 if code.inversion is None else code.inversion
    if not np.array_equal(code.encode(messages), expected):
        return "encode differs from messages @ generator + inversion"
    if not np.array_equal(code.encode(messages[5]), expected[5]):
        return "a single message is encoded differently from a batch"
    return None if np.array_equal(messages, some_messages(code, 33)) else "encode changed its input"


def messages_can_be_recovered(code: Code) -> str | None:
    messages = some_messages(code, 33)
    return (
        None
        if np.array_equal(code.solve(code.multiply(messages)), messages)
        else "solve does not undo multiply"
    )


def _has_long_checks(code: Code) -> bool:
    return is_long(code) or code.codeword_bits > _MAX_DENSE_LENGTH


def _fault_in_checks(code: Code, checks: Any, name: str) -> str | None:
    """Redundant rows are allowed, but the rows must define this code and no larger one."""
    rank = code.codeword_bits - code.message_bits
    if np.ndim(checks) != 2 or np.shape(checks)[1] != code.codeword_bits:
        return (
            f"{name} has shape {np.shape(checks)}, and needs a column for each of {code.codeword_bits} bits"
        )
    if hasattr(checks, "toarray"):
        if checks.shape[0] < rank:
            return f"{name} has {checks.shape[0]} rows, and must have n - k = {rank} independent rows"
        if (checks @ code.multiply(some_messages(code, 64)).T % 2).any():
            return f"a codeword fails a parity check of {name}"
        return Note(f"the code is long, so the rank of {name} was not checked")
    if (found := len(gf2.row_reduce(checks)[1])) != rank:
        return f"{name} has rank {found}, and must have n - k = {rank} independent rows"
    return (
        f"a codeword fails a parity check of {name}" if gf2.multiply(code.generator, checks.T).any() else None
    )


def parity_checks_hold(code: Code) -> str | None:
    return (
        NOT_APPLICABLE
        if _has_long_checks(code)
        else _fault_in_checks(code, code.parity_check, "parity_check")
    )


def sparse_checks_hold(code: Code) -> str | None:
    from scipy.sparse import issparse

    code = parent.code if (parent := parent_of(code)) else code
    checks: Any = code.sparse_checks
    if checks is None:
        return NOT_APPLICABLE
    if not issparse(checks) or checks.format != "csr":  # An older family may mean something else by the name.
        return Note(f"sparse_checks is of type {type(checks).__name__}, and decoders expect a csr_array")
    merged = checks.copy()
    merged.sum_duplicates()
    if (checks.data != 1).any() or merged.nnz < checks.nnz:
        return "sparse_checks must store only ones, and each of them once"
    return _fault_in_checks(
        code, checks if _has_long_checks(code) else checks.toarray().astype(np.uint8), "sparse_checks"
    )


def designed_distance_is_honest(code: Code) -> str | None:
    if callable(code.designed_distance):
        return "`designed_distance` must be a number or a property, not a method"
    if code.message_bits <= BRUTE_FORCE_BITS:
        words = all_codewords(code)
        words = words[1:] ^ words[0]
    elif is_long(code):
        words = code.multiply(
            np.eye(min(code.message_bits, 256), code.message_bits, dtype=np.uint8)[:, ::-1].copy()
        )
    else:  # Low-weight codewords are likely among the rows of systematic forms.
        orders = np.random.default_rng(1).permuted(np.tile(np.arange(code.codeword_bits), (20, 1)), axis=1)
        words = np.vstack([gf2.row_reduce(code.generator[:, order])[0] for order in orders])
    least_weight = words.sum(axis=1).min()
    return (
        f"it is {code.designed_distance}, but a codeword has weight {least_weight}"
        if code.designed_distance > least_weight
        else None
    )


def _some_passing(parent: Parent[Code]) -> Bits:
    """Random messages of the parent that pass its checks."""
    messages, (reduced, pivots) = some_messages(parent.code, 64), gf2.row_reduce(parent.checks)
    messages[:, pivots] ^= gf2.multiply(messages, reduced.T)
    return messages


def parent_matches_the_generator(code: Code) -> str | None:
    if (parent := parent_of(code)) is None:
        return NOT_APPLICABLE
    if code.trellis is not None or parent_of(parent.code):
        return "a code with a parent has no trellis, and its parent has no parent"
    rank = len(gf2.row_reduce(parent.checks)[1])
    if code.message_bits != parent.code.message_bits - rank or rank < len(parent.checks):
        return "the checks must be independent, and leave message_bits free"
    passing = _some_passing(parent) if is_long(code) else gf2.null_space(parent.checks)
    messages, codewords = parent.select(passing, parent.code.multiply(passing))
    if len(gf2.row_reduce(messages)[1]) < len(gf2.row_reduce(passing)[1]):
        return "message_positions do not tell the parent's words apart"
    return None if np.array_equal(code.multiply(messages), codewords) else "the parent gives other codewords"


def trellis_matches_the_generator(code: Code) -> str | None:
    code = parent.code if (parent := parent_of(code)) else code
    if code.trellis is None:
        return NOT_APPLICABLE
    messages = some_messages(code, 8)
    decoded = load_decoder(DEFAULT_DECODER, code).decode(1.0 - 2.0 * code.encode(messages))
    return (
        None if np.array_equal(decoded.message, messages) else "clean codewords do not decode on its trellis"
    )


CHECKS: Suite = [
    encoding_matches_the_generator,
    messages_can_be_recovered,
    parity_checks_hold,
    sparse_checks_hold,
    designed_distance_is_honest,
    parent_matches_the_generator,
    trellis_matches_the_generator,
]
