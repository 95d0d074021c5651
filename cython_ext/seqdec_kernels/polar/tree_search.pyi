from seqdec_kernels.common.search import Search
from seqdec_kernels.polar.tree import Tree

class TreeSearch(Search):
    def __init__(self, tree: Tree, max_effort: int, max_bytes: int) -> None: ...
