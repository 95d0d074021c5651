description: WSPR's K = 32 code, before interleaving; the outputs alternate
source: The WSPR protocol, as WSJT-X implements it
family: convolutional
generators: [0xf2d05351, 0xe4613c47]
notation: lsb-first
message_bits: 50
