"""The Viterbi algorithm. viterbi.pyx is the one to read; the others reach the best path sooner.

| file                | when it runs                                       | in place of     | gain     |
| ------------------- | -------------------------------------------------- | --------------- | -------- |
| viterbi.pyx         | any trellis; and frames that others leave unproved |                 |          |
| vector_states.h     | one input: a few frames, tail-biting, many states  | viterbi.pyx     | k7: 24   |
| vector_frames.h     | one input: batches, up to 256 states               | vector_states.h | k7: 1.6  |
| rounded_viterbi.pyx | before that, in 16-bit integers, on short frames   | vector_frames.h | k7: 2.1  |
| fused_viterbi.pyx   | one input and a memory of 11 or more               | vector_states.h | m16: 2.4 |
| fused_integers.h    | before that, in 16-bit integers, at rate 1/2       | float32         | m16: 2.1 |
| tabled_viterbi.pyx  | 2 to 4 inputs, or more than 6 outputs              | viterbi.pyx     | 2/3: 38  |
| tabled_integers.h   | before that, in 16-bit integers, on short frames   | float32 tables  | 2/3: 1.7 |
| stream_viterbi.pyx  | streams, in float64                                |                 |          |
| stream_integers.h   | before that, in 16-bit integers, with 64 states    | float64         | k7: 1.9  |

A gain is a ratio of CPU times on one core of an AMD EPYC with AVX2, for a code of benchmarks/bench.py: `k7`,
`conv-2-1-16` (m16) or `two inputs` (2/3). The vector passes are timed on k7 frames of 1,000 bits. A variant
stays only while it gains at least 1.3 times.

vector_viterbi.pyx runs the two vector passes. They, the fused pass and the tabled pass round down in float32
(float32_recursion.h), and so bound the best discrepancy from below. An answer that meets the bound is proved.
bounded_viterbi.pyx makes that test for the last two. The 16-bit passes prove an answer by its margin over
every other path. The rounded, fused and tabled passes run only with the option `shortcut`, which `ml` sets.
"""
