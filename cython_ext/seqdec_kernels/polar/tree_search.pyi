from seqdec_kernels.polar.tree import Tree
from seqdec_kernels.structures.search import Search

class TreeSearch(Search):
    def __init__(self, tree: Tree, max_effort: int, max_bytes: int) -> None: ...
