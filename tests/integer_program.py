"""ML decoding as an integer program, solved by HiGHS."""

import numpy as np
from scipy import optimize, sparse


def highs_codeword(checks, llr):
    """Minimises llr . x where each check's sum is twice an integer. An infinite LLR fixes its bit."""
    rows, bits = checks.shape
    known = np.isinf(llr)
    costs = np.where(known, 0, llr)
    matrix = sparse.hstack([sparse.csr_array(checks), -2 * sparse.eye_array(rows)])
    bounds = optimize.Bounds(np.r_[llr == -np.inf, [0] * rows], np.r_[llr != np.inf, [bits] * rows])
    solved = optimize.milp(
        np.r_[costs, [0] * rows],
        constraints=optimize.LinearConstraint(matrix, 0, 0),
        bounds=bounds,
        integrality=1,
        options={"mip_rel_gap": 0},
    )
    return np.round(solved.x[:bits]).astype(np.uint8)
