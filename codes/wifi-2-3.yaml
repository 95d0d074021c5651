description: The IEEE 802.11a code at rate 2/3; sent as A0 B0 A1
source: IEEE 802.11-2016, the OFDM PHY's convolutional encoder
family: convolutional
generators: [133, 171]
puncture: "1110"
message_bits: 138   # Without the 6 tail bits; set your frame's length.
