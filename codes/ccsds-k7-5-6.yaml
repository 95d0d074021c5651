description: The CCSDS K = 7 code at rate 5/6; sent as 171 then 133, and neither output is inverted
source: CCSDS 131.0-B, TM Synchronization and Channel Coding
family: convolutional
generators: [171, 133]
puncture: "1101100110"
message_bits: 104   # The standard codes a stream; set your frame's length.
