"""Searches that extend one path at a time. gda.pyx and mlsda.pyx mark the steps of the paper.

| file              | when it runs                                                              |
| ----------------- | ------------------------------------------------------------------------- |
| gda.pyx           | the GDA and the simplified GDA, on a block code's tree                    |
| mlsda.pyx         | `mlsda`, on a trellis                                                     |
| stack.pyx         | `stack`, which is not exact                                               |
| fano.pyx          | `fano`, which is not exact                                                |
| bidirectional.pyx | `bidirectional`: from both ends of a trellis of large memory              |
| two_trees.pyx     | `two-trees`, a first stage of `ml`: from both ends, and paths never merge |
| depth_first.pxd   | before either search from both ends, to settle clean frames of rate 1/2   |
| history.pxd       | the extended nodes of `gda`, `mlsda` and `stack`, for a trace             |
| node_table.pxd    | the closed stack of `mlsda` and `bidirectional`                           |
"""
