description: The paper's Fig. 3, the effort of simplified-gda on golay24
code: golay24
ebn0_db: ["-8:2:0", "1:11"]
decoders: [simplified-gda]
bounds: [berry-esseen, chernoff, exact-tail, forecast]
stop: {effort_precision: 0.01, min_frames: 1e4, max_frames: 1e6}
seed: 1
reference: {file: paper-curves.csv, where: {figure: 3}}
