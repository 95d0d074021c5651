description: Belief propagation beside exact ML and the limits, on Tanner's (155,64) code, in about a minute
code: {name: "Tanner (155,64)", family: linear, parity_check: published/tanner-155-64.qc}
ebn0_db: "1:0.5:2.5"
decoders: [bp, {name: bp, rule: min-sum}, ml]
bounds: [meta-converse, rcu]
reference: {file: ldpc-ml-error-rates.csv, label: published ML, where: {code: tanner-155-64}}
stop: {frame_errors: 40, max_frames: 1e5}
seed: 1
