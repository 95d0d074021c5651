description: M17's link setup frame, the 368 bits after puncturing; octets go highest bit first. Interleaving, randomising and the sync word are left to you
source: The M17 protocol specification; checked on a frame from m17-cxx-demod's tests, with the puncturing pattern of libm17
family: convolutional
generators: [23, 35]
message_bits: 224
crc: m17-crc16
puncture: "1101110111011101110111011101110111011101110111011101110111011"
