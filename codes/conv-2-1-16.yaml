description: The paper's (2,1,16) code, of free distance 18; the outputs alternate
source: Chen, Han, Hartmann and Wu, Analysis of Sequential Decoding Complexity Using the Berry-Esseen Inequality, Figs. 8 and 9
family: convolutional
generators: [1632044, 1145734]
notation: left-justified
memory: 16
message_bits: 100
