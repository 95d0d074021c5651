description: 5G's broadcast channel, in the order sent; descramble the 864 values first, and afterwards undo the 32 bits' own scrambling and interleaving to get the MIB
source: 3GPP TS 38.212, broadcast channel; from the CRC to rate matching
family: nr-polar
link: downlink
message_bits: 32
codeword_bits: 864
