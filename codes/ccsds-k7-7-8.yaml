description: The CCSDS K = 7 code at rate 7/8; sent as 171 then 133, and neither output is inverted
source: CCSDS 131.0-B, TM Synchronization and Channel Coding
family: convolutional
generators: [171, 133]
puncture: "11010101100110"
message_bits: 106   # The standard codes a stream; set your frame's length.
