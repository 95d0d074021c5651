description: Arikan's (128,64) PAC code; x = uF without bit reversal, and the message fills the positions of binary weight 4 or more in rising order
source: Arikan's polarization-adjusted convolutional code, as simulated in barryu9/PAC-codes
family: polar
codeword_bits: 128
message_bits: 64
profile: reed-muller
convolution: 133
