"""The exact searches that could serve a code, each with the quick decoders that should run before it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from seqdec import Code, NotApplicable
from seqdec_plugins import index
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.base.iterative import IterativeDecoder
from seqdec_plugins.decoders.ml.adapters import Adapter, InView
from seqdec_plugins.decoders.ml.view import View
from seqdec_plugins.structure.parents import BuiltOnTwoTrellises, count_checks
from seqdec_plugins.structure.polar_tree import BuiltOnTree, IndexedByField, is_polar_in_form

Stage = CompiledDecoder | IterativeDecoder | Adapter

# A search that knows nothing of a code's structure is exponential in the lesser of its message bits and its
# checks. Past this many, it is no match for one that does.
BLIND_REACH = 128
# With so few message bits, the tree of any code is small.
_FEW_MESSAGE_BITS = 16
# Up to this length an elimination takes so little time that guessing first cannot repay a further stage.
_QUICK_ELIMINATION = 256


@dataclass(frozen=True)
class Candidate:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    preludes: tuple["Candidate", ...] = ()
    """Decoders that are not exact, but settle easy frames, or find a good word for the search to beat."""
    may_finish: bool = True
    """Whether it can take the hardest frames, or only serve as an opening."""
    is_blind: bool = False
    """Whether it makes no use of the code's structure."""
    starts_slowly: bool = False
    """Whether easy frames cost it about as much as hard ones, so that a bad start says little."""

    def build(self, view: View, max_effort: int, max_memory_mb: float) -> Any:
        """Returns the stage, or None if it objects to the code. A plugin of the same name is never used."""
        kind, options = index.load(index.PLUGINS["decoder"][self.name]), dict(self.options)
        if issubclass(kind, CompiledDecoder):
            options |= {"max_effort": max_effort, "max_memory_mb": max_memory_mb}
        try:
            stage = kind(view.code, **options)
        except NotApplicable:
            return None
        if view.is_the_code or (stage.on_parent and stage.on_trellis == (view.trellis is not None)):
            return stage
        return None if stage.on_parent else InView(stage, view)


VITERBI = Candidate("viterbi", {"shortcut": True})
LIST_VITERBI = Candidate("list-viterbi", preludes=(Candidate("checked-viterbi"),))
TWO_TREES = Candidate("two-trees", may_finish=False)
BIDIRECTIONAL = Candidate("bidirectional", {"shortcut": True})
POLAR_SEARCH = Candidate("polar-search")
TURBO_SEARCH = Candidate("turbo-search", preludes=(Candidate("turbo"),), starts_slowly=True)
GUIDED_OSD = Candidate("guided-osd", is_blind=True)
GCD = Candidate("gcd", may_finish=False, is_blind=True)
# Sum-product needs true LLRs. Min-sum does not, and it decodes some frames that sum-product cannot.
SPARSE_CUTS = Candidate("branch-and-cut", preludes=(Candidate("bp", {"rule": "min-sum"}), Candidate("bp")))
CUTS = Candidate("branch-and-cut", is_blind=True)

FOR_LISTS = {"two-trees": BIDIRECTIONAL}


def candidates_for(view: View) -> list[Candidate]:
    """Returns those that are worth a trial. Of two that cost the same, the earlier is chosen."""
    structured = list(_by_structure(view))
    if structured and not is_short(view.code):
        return structured
    blind = [GUIDED_OSD] + [CUTS] * (SPARSE_CUTS not in structured and is_short(view.code))
    if view.trellis:
        return structured + blind
    # On sparse checks, `bp` already settles the easy frames without an elimination.
    is_long_and_dense = view.code.codeword_bits > _QUICK_ELIMINATION and SPARSE_CUTS not in structured
    guessing = [GCD] * (is_long_and_dense and view.code.rate > 0.5 and is_short(view.code))
    return [blind[0], *structured, *blind[1:], *guessing]


def patience(view: View, main: Candidate, budget: int) -> int:
    """Returns the most effort for the main search. After iterations on a long code, a long one seldom helps.

    Its part of the default budget falls with the fourth power of the size, from 150 checks or 110 message
    bits of a turbo code, to a tenth. A budget above the default raises that part in proportion.
    """
    size, checks = view.code.message_bits, view.code.codeword_bits - view.code.message_bits
    reach = 150 / max(checks, 1) if main == SPARSE_CUTS else 110 / size if main == TURBO_SEARCH else 1
    return int(max(budget, 10**10) * max(reach**4, 0.1))


def is_short(code: Code) -> bool:
    """Returns whether a search that knows nothing of its structure may decode the code."""
    return min(code.message_bits, code.codeword_bits - code.message_bits) <= BLIND_REACH


def _by_structure(view: View) -> Iterator[Candidate]:
    inner = view.inner
    if view.trellis:
        has_checks = count_checks(view.code) or view.trellis.termination == "tail-biting"
        yield from (VITERBI, LIST_VITERBI) if has_checks else (VITERBI, TWO_TREES, BIDIRECTIONAL)
    elif isinstance(inner, BuiltOnTwoTrellises):
        yield TURBO_SEARCH
    else:
        on_tree = isinstance(inner, BuiltOnTree | IndexedByField)
        if on_tree or view.code.message_bits <= _FEW_MESSAGE_BITS or is_polar_in_form(inner):
            yield POLAR_SEARCH
        if inner.sparse_checks is not None:
            yield SPARSE_CUTS
