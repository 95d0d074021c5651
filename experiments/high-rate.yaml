description: Guessing and algebraic decoders beside ML and the limits, on the (127,113) BCH code, in about a minute
code: {name: BCH, family: bch, codeword_bits: 127, message_bits: 113}
ebn0_db: "3:0.5:6"
decoders: [ml, sgrand, gcd, soft-list, orbgrand, chase, grand, berlekamp-massey]
bounds:
  - meta-converse
  - rcu
  - {name: forecast, decoder: sgrand}
  - {name: forecast, decoder: gcd}
  - {name: forecast, decoder: orbgrand}
stop: {frame_errors: 200, min_frames: 2e4, max_frames: 3e6}
seed: 1
