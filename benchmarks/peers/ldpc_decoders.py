"""Other people's decoders of LDPC codes. Each returns the call to time."""

import ctypes

import numpy as np
from scipy import optimize, sparse

import seqdec
from peers import Call, _python_package, by_syndromes, compiled
from seqdec_plugins.structure.parents import inner_code


def _searched(code: seqdec.Code, llr: np.ndarray) -> tuple[seqdec.Code, np.ndarray]:
    return inner_code(code), np.ascontiguousarray(code.parent.gather(llr) if code.parent else llr)


def ldpc_package(ours: seqdec.Decoder, llr: np.ndarray) -> Call:
    """With our rule, scale and iterations. It has no layers, and its serial schedule is far slower."""
    code, llr = _searched(ours.code, llr)
    checks = sparse.csr_matrix(code.sparse_checks)
    decoder = _python_package("ldpc").BpDecoder(
        checks,
        error_rate=0.1,
        max_iter=ours.options.iterations,
        bp_method="minimum_sum" if ours.options.rule == "min-sum" else "product_sum",
        ms_scaling_factor=ours.options.scale,
        input_vector_type="syndrome",
    )
    return by_syndromes(decoder, code, checks, llr)


def itpp_ldpc(ours: seqdec.Decoder, llr: np.ndarray) -> Call:
    """Flooding sum-product, which is all that it has."""
    code, llr = _searched(ours.code, llr)
    library = compiled("itpp_ldpc.cpp", "itpp", "libitpp-dev")
    rows, columns = (np.ascontiguousarray(axis, np.int32) for axis in code.sparse_checks.nonzero())
    library.make.restype = ctypes.c_void_p
    shape = map(int, code.sparse_checks.shape)
    made = library.make(*shape, len(rows), rows.ctypes, columns.ctypes, ours.options.iterations)
    codewords = np.zeros(llr.shape, np.uint8)

    def call() -> np.ndarray:
        library.decode(ctypes.c_void_p(made), len(llr), llr.ctypes, codewords.ctypes)
        return code.solve(codewords)

    return call


def highs(code: seqdec.Code, llr: np.ndarray) -> Call:
    """Exact ML as an integer program: the sum of each check's bits is twice an integer."""
    rows, bits = code.sparse_checks.shape
    matrix = sparse.hstack([code.sparse_checks, -2 * sparse.eye_array(rows)])
    program = {
        "constraints": optimize.LinearConstraint(matrix, 0, 0),
        "bounds": optimize.Bounds(0, [1] * bits + [bits] * rows),
        "integrality": 1,
    }

    def call() -> np.ndarray:
        words = [optimize.milp(np.r_[frame, [0] * rows], **program).x[:bits] for frame in llr]
        return code.solve(np.round(words).astype(np.uint8))

    return call
