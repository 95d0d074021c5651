description: Six (128,64) codes under exact ML beside the limits, in about five minutes
# The codes that are cheap to decode count more errors.
codes:
  - {name: ebch128, label: extended BCH}
  - {name: Reed-Muller, family: reed-muller, order: 3, variables: 7, stop: {frame_errors: 400}}
  - {name: pac128, label: PAC, stop: {frame_errors: 400}}
  - {name: 5G polar + CRC-11, family: nr-polar, message_bits: 64, codeword_bits: 128, stop: {frame_errors: 200}}
  - {name: ccsds-ldpc128, label: CCSDS LDPC}
  - {name: tbcc128-m14, label: "tail-biting, m = 14"}
ebn0_db: "1:0.5:3"
bounds: [meta-converse, rcu, normal-approximation, sphere-packing]
stop: {frame_errors: 50, max_frames: 3e5}
target_error_rate: 1e-3
seed: 1
