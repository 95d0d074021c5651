description: The (23,12) Golay code; sent as message, then checks
source: M. J. E. Golay, Notes on Digital Coding, 1949; in its cyclic form
family: cyclic
codeword_bits: 23
polynomial: 5343
