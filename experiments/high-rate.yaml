description: Guessing and algebraic decoders beside ML and the limits, on the (127,113) BCH code, in about a minute
code: {name: BCH, family: bch, codeword_bits: 127, message_bits: 113}
ebn0_db: "3:0.5:6"
decoders:
  - {name: ml, label: ML}
  - {name: sgrand, label: SGRAND}
  - {name: gcd, label: GCD}
  - {name: soft-list, label: soft list}
  - {name: orbgrand, label: ORBGRAND}
  - {name: chase, label: Chase}
  - {name: grand, label: GRAND}
  - {name: berlekamp-massey, label: BM}
bounds:
  - meta-converse
  - {name: rcu, label: RCU}
  - {name: forecast, decoder: sgrand, label: SGRAND forecast}
  - {name: forecast, decoder: gcd, label: GCD forecast}
  - {name: forecast, decoder: orbgrand, label: ORBGRAND forecast}
stop: {frame_errors: 200, min_frames: 2e4, max_frames: 3e6}
seed: 1
