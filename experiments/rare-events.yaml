description: The 5G (128,64) polar code under ML and list decoding, down to 1e-12, in about two minutes
code: {name: 5G polar, family: nr-polar, message_bits: 64, codeword_bits: 128}
ebn0_db: [2, 3, 4, 5, 6, 6.75]
decoders: [ml, scl]
bounds: [meta-converse]
stop: {frame_errors: 100, max_frames: 2e5}
rare_events: {precision: 0.2}
seed: 1
