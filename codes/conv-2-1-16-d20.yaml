description: A (2,1,16) code of free distance 20; the outputs alternate
source: Lin and Costello, Error Control Coding, where it is left-justified as 716502, 514576
family: convolutional
generators: [347241, 246277]
message_bits: 100
