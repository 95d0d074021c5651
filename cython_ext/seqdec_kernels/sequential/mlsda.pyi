from seqdec_kernels.common.trellis_search import TrellisSearch

class Mlsda(TrellisSearch):
    def history(self, most: int) -> tuple[list[int], list[tuple[int, int, int]] | None]: ...
