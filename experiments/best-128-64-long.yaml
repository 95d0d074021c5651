description: best-128-64 down to an error rate of 1e-4 and below; it can resume in that one's folder
# Each code's frames are limited by what they cost.
codes:
  - {name: ebch128, label: extended BCH, stop: {frame_errors: 50, max_frames: 3e6}}
  - {name: Reed-Muller, family: reed-muller, order: 3, variables: 7}
  - {name: pac128, label: PAC}
  - {name: 5G polar + CRC-11, family: nr-polar, message_bits: 64, codeword_bits: 128, stop: {frame_errors: 200}}
  - {name: ccsds-ldpc128, label: CCSDS LDPC, stop: {frame_errors: 50, max_frames: 2e6}}
  - {name: tbcc128-m14, label: "tail-biting, m = 14", stop: {frame_errors: 50, max_frames: 4e5}}
ebn0_db: "1:0.5:3.5"
bounds: [meta-converse, rcu, normal-approximation, sphere-packing]
stop: {frame_errors: 400, max_frames: 4e6}
target_error_rate: 1e-4
seed: 1
