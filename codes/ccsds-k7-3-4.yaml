description: The CCSDS K = 7 code at rate 3/4; sent as 171 then 133, and neither output is inverted
source: CCSDS 131.0-B, TM Synchronization and Channel Coding
family: convolutional
generators: [171, 133]
puncture: "110110"
message_bits: 102   # The standard codes a stream; set your frame's length.
