description: LTE's tail-biting code, as on the broadcast channel; sent as d0 d1 d2 at each step, not one whole output after another as in MATLAB
source: 3GPP TS 36.212, tail-biting convolutional coding; before rate matching
family: convolutional
generators: [133, 171, 165]
termination: tail-biting
message_bits: 40
