description: The (24,12) extended Golay code; sent as message, checks, parity bit
source: M. J. E. Golay, Notes on Digital Coding, 1949; the cyclic form with a parity bit
family: cyclic
codeword_bits: 23
polynomial: 5343
extended: true
