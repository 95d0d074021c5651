description: The paper's Fig. 7, the effort of mlsda on conv-2-1-6, L = 60
code: {name: conv-2-1-6, message_bits: 60}
ebn0_db: "1:11"
decoders: [mlsda]
bounds: [berry-esseen, chernoff, exact-tail, forecast]
stop: {effort_precision: 0.01, min_frames: 1e4, max_frames: 1e6}
seed: 1
reference: {file: paper-curves.csv, where: {figure: 7}}
