description: Exact ML beside the Kaiserslautern curves of LDPC and turbo codes, in about half an hour of one core
# The curves are by Helmling, Scholl and others: see the two files of rates.
# The points of the long codes are where every frame can be certified, so they have few errors.
experiments:
  - code: {name: tanner-155-64, family: linear, parity_check: published/tanner-155-64.qc}
    ebn0_db: 2
    stop: {max_frames: 1e4}
    decoders: &patient [{name: ml, max_effort: 1e12}]
    reference: &ldpc {file: ldpc-ml-error-rates.csv, label: published ML, where: {code: tanner-155-64}}
  - code: {name: array-361-288, family: linear, parity_check: published/array-361-288.qc}
    ebn0_db: 3.5
    stop: {max_frames: 3e4}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: array-361-288}}
  - code: {name: wimax-576-480, family: linear, parity_check: published/wimax-576-480.qc}
    ebn0_db: 4
    stop: {max_frames: 2e5}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: wimax-576-480}}
  - code: {name: wimax-672-560, family: linear, parity_check: published/wimax-672-560.qc}
    ebn0_db: 4.1
    stop: {max_frames: 6e5}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: wimax-672-560}}
  - code: {name: wimax-768-640, family: linear, parity_check: published/wimax-768-640.qc}
    ebn0_db: 4.1
    stop: {max_frames: 1e6}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: wimax-768-640}}
  - code: {name: wimax-864-720, family: linear, parity_check: published/wimax-864-720.qc}
    ebn0_db: 4.1
    stop: {max_frames: 1e6}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: wimax-864-720}}
  - code: {name: wran-480-360, family: linear, parity_check: published/wran-480-360.qc}
    ebn0_db: 4
    stop: {max_frames: 2.5e6}
    decoders: *patient
    reference: {<<: *ldpc, where: {code: wran-480-360}}
  - code: {name: lte-132-40, family: lte-turbo, message_bits: 40}
    ebn0_db: [1, 2]
    stop: {frame_errors: 100}
    decoders: *patient
    reference: &turbo {file: turbo-ml-error-rates.csv, label: published ML, where: {code: lte-132-40}}
  - code: {name: lte-156-48, family: lte-turbo, message_bits: 48}
    ebn0_db: [1, 2]
    stop: {frame_errors: 100}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-156-48}}
  - code: {name: lte-180-56, family: lte-turbo, message_bits: 56}
    ebn0_db: [1, 2]
    stop: {frame_errors: 100}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-180-56}}
  - code: {name: lte-204-64, family: lte-turbo, message_bits: 64}
    ebn0_db: [1, 1.5]
    stop: {frame_errors: 100}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-204-64}}
  - code: {name: lte-228-72, family: lte-turbo, message_bits: 72}
    ebn0_db: 1.5
    stop: {frame_errors: 30}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-228-72}}
  - code: {name: lte-252-80, family: lte-turbo, message_bits: 80}
    ebn0_db: 1.5
    stop: {frame_errors: 30}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-252-80}}
  - code: {name: lte-276-88, family: lte-turbo, message_bits: 88}
    ebn0_db: 1.5
    stop: {frame_errors: 30}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-276-88}}
  - code: {name: lte-300-96, family: lte-turbo, message_bits: 96}
    ebn0_db: 1.5
    stop: {frame_errors: 30}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-300-96}}
  - code: {name: lte-324-104, family: lte-turbo, message_bits: 104}
    ebn0_db: 2
    stop: {frame_errors: 10}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-324-104}}
  - code: {name: lte-348-112, family: lte-turbo, message_bits: 112}
    ebn0_db: 2
    stop: {frame_errors: 10}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-348-112}}
  - code: {name: lte-372-120, family: lte-turbo, message_bits: 120}
    ebn0_db: 2
    stop: {frame_errors: 10}
    decoders: *patient
    reference: {<<: *turbo, where: {code: lte-372-120}}
