"""Searches of the successive-cancellation tree, for codes of the form x = u F.

| file                | when it runs                                                      |
| ------------------- | ----------------------------------------------------------------- |
| tree.pyx            | once for a code, to make its tables; and for the transform itself |
| tree_search.pyx     | the exact search, depth-first                                     |
| tree_search_loops.c | that search's walk of the tree, eight bits at a time              |
| tree_survey.h       | before a long walk: the same pass, with many paths at a time      |
| successive_list.pyx | `scl`, which is not exact                                         |
"""
