description: The CCSDS K = 7 code, with its second output inverted; sent as 171 then 133 at each step
source: CCSDS 131.0-B, TM Synchronization and Channel Coding
family: convolutional
generators: [171, 133]
invert: "01"
message_bits: 100   # The standard codes a stream; set your frame's length.
