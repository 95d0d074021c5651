description: A (148,64) tail-biting code with a 10-bit CRC designed for it; the message, then the CRC, enter the encoder; sent as 561 then 753 at each step
source: H. Yang's simulations of CRC-aided list decoding, github.com/hengjie-yang/CRC_and_list_decoding_theory
family: convolutional
generators: [561, 753]
termination: tail-biting
message_bits: 64
crc: {bits: 10, polynomial: 2365}
