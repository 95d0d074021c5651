description: A (128,64) tail-biting code of memory 14, with no CRC; sent as 75063 then 56711 at each step
source: Attributed to Coskun et al., Efficient error-correcting codes in the short blocklength regime; the generators were not checked against the paper
family: convolutional
generators: [75063, 56711]
termination: tail-biting
message_bits: 64
