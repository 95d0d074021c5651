description: True ML, ML on the LLRs and list decoding of the 5G (128,64) polar code on 16-QAM, in about a minute
code: {name: 5G polar, family: nr-polar, message_bits: 64, codeword_bits: 128}
channel: {name: qam, bits_per_symbol: 4}
ebn0_db: "3.5:0.5:5.5"
decoders:
  - {name: ml, joint: true, label: true ML}
  - {name: ml, label: ML on the LLRs}
  - {name: scl, label: list decoding}
stop: {frame_errors: 200, max_frames: 3e5}
seed: 1
