description: The paper's (2,1,6) code, of free distance 10; the outputs alternate
source: Chen, Han, Hartmann and Wu, Analysis of Sequential Decoding Complexity Using the Berry-Esseen Inequality, Figs. 6 and 7
family: convolutional
generators: [634, 564]
notation: left-justified
memory: 6
message_bits: 100
