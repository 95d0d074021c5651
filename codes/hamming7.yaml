description: The (7,4) Hamming code; sent as message, then checks
source: R. W. Hamming, Error Detecting and Error Correcting Codes, 1950; in its cyclic form
family: cyclic
codeword_bits: 7
polynomial: x^3 + x + 1
