description: Belief propagation beside exact ML and the limits, on Tanner's (155,64) code, in about two minutes
code: {name: Tanner, family: linear, parity_check: published/tanner-155-64.qc}
ebn0_db: "1.5:0.5:3"
decoders: [bp, ml]
bounds: [meta-converse, rcu]
reference: {file: ldpc-ml-error-rates.csv, label: published ML, where: {code: tanner-155-64}}
stop: {frame_errors: 100, max_frames: 3e5}
seed: 1
