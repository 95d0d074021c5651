description: The (48,24) extended quadratic-residue code; sent as message, checks, parity bit
source: Chen, Han, Hartmann and Wu, Analysis of Sequential Decoding Complexity Using the Berry-Esseen Inequality, Fig. 4
family: quadratic-residue
prime: 47
extended: true
