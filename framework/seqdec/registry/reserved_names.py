"""The built-in names that no plugin can take.

These are the names of release 0.2.0, and the list never grows. A plugin may already use any name that is
added later, so such a built-in yields to it.
"""

_RESERVED = {
    "code": """
        ccsds-k7 ccsds-ldpc128 conv-2-1-16 conv-2-1-16-d20 conv-2-1-6 ebch128 ft8 galileo-fnav golay23
        golay24 gsm-xcch hamming7 lte-pbch lte-tbcc m17-lsf nr-pbch pac128 qr48 tbcc-crc148 tbcc128-m14
        wifi-1-2 wifi-2-3 wifi-3-4 wspr
    """,
    "experiment": """
        best-128-64 best-128-64-long compare-block compare-convolutional paper paper-fig3 paper-fig4
        paper-fig6 paper-fig7 paper-fig8 paper-fig9 published-ml
    """,
    "family": """
        bch convolutional cyclic linear nr-polar polar quadratic-residue reed-muller
    """,
    "channel": """
        awgn bec bsc rayleigh
    """,
    "decoder": """
        bcjr bidirectional fano gda guided-osd list-viterbi ml mlsda osd polar-search scl simplified-gda
        stack viterbi
    """,
    "bound": """
        berry-esseen chernoff exact-tail meta-converse normal-approximation rcu sphere-packing
        tangential-sphere union
    """,
}


def is_reserved(kind: str, name: str) -> bool:
    return name in _RESERVED[kind].split()
