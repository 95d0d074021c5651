description: Exact ML beside the curves of the Kaiserslautern database, in a few minutes
# The curves are by Helmling, Scholl and others: see ml-error-rates.csv. The manual lists those left out.
# The database gives no definition of its (48,24) code, nor its polar codes' frozen sets. Those are inferred.
experiments:
  - code: {name: array-49-24, family: linear, parity_check: published/array-49-24.qc}
    ebn0_db: [2, 2.5]
    reference: &published {file: ml-error-rates.csv, label: published ML, where: {code: array-49-24}}
  - code: {name: array-49-30, family: linear, parity_check: published/array-49-30.qc}
    ebn0_db: [2, 2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: array-49-30}}
  - code: {name: array-49-36, family: linear, parity_check: published/array-49-36.qc}
    ebn0_db: [3, 3.5, 4, 4.5, 5]
    reference: {<<: *published, where: {code: array-49-36}}
  - code: {name: array-49-42, family: linear, parity_check: published/array-49-42.qc}
    ebn0_db: [4.5, 5]
    reference: {<<: *published, where: {code: array-49-42}}
  - code: {name: array-121-60, family: linear, parity_check: published/array-121-60.qc}
    ebn0_db: [1.5]
    reference: {<<: *published, where: {code: array-121-60}}
    stop: {frame_errors: 50}
  - code: {name: array-121-70, family: linear, parity_check: published/array-121-70.qc}
    ebn0_db: [2]
    reference: {<<: *published, where: {code: array-121-70}}
  - code: {name: array-121-80, family: linear, parity_check: published/array-121-80.qc}
    ebn0_db: [2.5]
    reference: {<<: *published, where: {code: array-121-80}}
  - code: {name: array-121-90, family: linear, parity_check: published/array-121-90.qc}
    ebn0_db: [2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: array-121-90}}
  - code: {name: array-121-100, family: linear, parity_check: published/array-121-100.qc}
    ebn0_db: [3.5, 4, 4.5, 5]
    reference: {<<: *published, where: {code: array-121-100}}
  - code: {name: array-121-110, family: linear, parity_check: published/array-121-110.qc}
    ebn0_db: [5, 5.5, 6, 6.5, 7, 7.5]
    reference: {<<: *published, where: {code: array-121-110}}
  - code: {name: array-169-108, family: linear, parity_check: published/array-169-108.qc}
    ebn0_db: [2]
    reference: {<<: *published, where: {code: array-169-108}}
    stop: {frame_errors: 30}
  - code: {name: array-169-120, family: linear, parity_check: published/array-169-120.qc}
    ebn0_db: [2.5]
    reference: {<<: *published, where: {code: array-169-120}}
    stop: {frame_errors: 50}
  - code: {name: array-169-132, family: linear, parity_check: published/array-169-132.qc}
    ebn0_db: [3, 3.5]
    reference: {<<: *published, where: {code: array-169-132}}
  - code: {name: array-169-156, family: linear, parity_check: published/array-169-156.qc}
    ebn0_db: [5.5, 6, 6.5, 7, 7.5]
    reference: {<<: *published, where: {code: array-169-156}}
  - code: {name: array-361-324, family: linear, parity_check: published/array-361-324.qc}
    ebn0_db: [4.5, 5]
    reference: {<<: *published, where: {code: array-361-324}}
  - code: {name: array-1369-1332, family: linear, parity_check: published/array-1369-1332.qc}
    ebn0_db: [7.5]
    reference: {<<: *published, where: {code: array-1369-1332}}
  - code: {name: bch-7-4, family: bch, codeword_bits: 7, message_bits: 4}
    ebn0_db: [1, 2, 3, 4, 5]
    reference: {<<: *published, where: {code: bch-7-4}}
  - code: {name: bch-15-7, family: bch, codeword_bits: 15, message_bits: 7}
    ebn0_db: [1, 2, 3, 4, 5]
    reference: {<<: *published, where: {code: bch-15-7}}
  - code: {name: bch-15-11, family: bch, codeword_bits: 15, message_bits: 11}
    ebn0_db: [2, 3, 4, 5]
    reference: {<<: *published, where: {code: bch-15-11}}
  - code: {name: bch-31-11, family: bch, codeword_bits: 31, message_bits: 11}
    ebn0_db: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: bch-31-11}}
  - code: {name: bch-31-16, family: bch, codeword_bits: 31, message_bits: 16}
    ebn0_db: [1.5, 2, 2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: bch-31-16}}
  - code: {name: bch-31-21, family: bch, codeword_bits: 31, message_bits: 21}
    ebn0_db: [2, 2.5, 3, 3.5, 4, 4.5]
    reference: {<<: *published, where: {code: bch-31-21}}
  - code: {name: bch-31-26, family: bch, codeword_bits: 31, message_bits: 26}
    ebn0_db: [3, 4, 5]
    reference: {<<: *published, where: {code: bch-31-26}}
  - code: {name: bch-63-30, family: bch, codeword_bits: 63, message_bits: 30}
    ebn0_db: [1, 1.5, 2, 2.5]
    reference: {<<: *published, where: {code: bch-63-30}}
  - code: {name: bch-63-36, family: bch, codeword_bits: 63, message_bits: 36}
    ebn0_db: [1.5, 2, 2.5]
    reference: {<<: *published, where: {code: bch-63-36}}
  - code: {name: bch-63-39, family: bch, codeword_bits: 63, message_bits: 39}
    ebn0_db: [1.5, 2, 2.5]
    reference: {<<: *published, where: {code: bch-63-39}}
  - code: {name: bch-63-45, family: bch, codeword_bits: 63, message_bits: 45}
    ebn0_db: [2, 2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: bch-63-45}}
  - code: {name: bch-63-51, family: bch, codeword_bits: 63, message_bits: 51}
    ebn0_db: [3, 3.5, 4, 4.5]
    reference: {<<: *published, where: {code: bch-63-51}}
  - code: {name: bch-63-57, family: bch, codeword_bits: 63, message_bits: 57}
    ebn0_db: [4, 5, 6]
    reference: {<<: *published, where: {code: bch-63-57}}
  - code: {name: bch-127-85, family: bch, codeword_bits: 127, message_bits: 85}
    ebn0_db: [2, 2.5]
    reference: {<<: *published, where: {code: bch-127-85}}
  - code: {name: bch-127-92, family: bch, codeword_bits: 127, message_bits: 92}
    ebn0_db: [2.5, 3]
    reference: {<<: *published, where: {code: bch-127-92}}
  - code: {name: bch-127-99, family: bch, codeword_bits: 127, message_bits: 99}
    ebn0_db: [2.5, 3, 3.5]
    reference: {<<: *published, where: {code: bch-127-99}}
  - code: {name: bch-127-106, family: bch, codeword_bits: 127, message_bits: 106}
    ebn0_db: [3, 4]
    reference: {<<: *published, where: {code: bch-127-106}}
  - code: {name: bch-127-113, family: bch, codeword_bits: 127, message_bits: 113}
    ebn0_db: [4, 5]
    reference: {<<: *published, where: {code: bch-127-113}}
  - code: {name: bch-127-120, family: bch, codeword_bits: 127, message_bits: 120}
    ebn0_db: [5, 6]
    reference: {<<: *published, where: {code: bch-127-120}}
  - code: {name: bch-255-223, family: bch, codeword_bits: 255, message_bits: 223}
    ebn0_db: [3.5, 4]
    reference: {<<: *published, where: {code: bch-255-223}}
  - code: {name: bch-255-231, family: bch, codeword_bits: 255, message_bits: 231}
    ebn0_db: [4, 4.5]
    reference: {<<: *published, where: {code: bch-255-231}}
  - code: {name: bch-255-239, family: bch, codeword_bits: 255, message_bits: 239}
    ebn0_db: [4.5, 5]
    reference: {<<: *published, where: {code: bch-255-239}}
  - code: {name: bch-255-247, family: bch, codeword_bits: 255, message_bits: 247}
    ebn0_db: [6]
    reference: {<<: *published, where: {code: bch-255-247}}
  - code: {name: bch-511-484, family: bch, codeword_bits: 511, message_bits: 484}
    ebn0_db: [5]
    reference: {<<: *published, where: {code: bch-511-484}}
  - code: {name: bch-511-493, family: bch, codeword_bits: 511, message_bits: 493}
    ebn0_db: [5, 5.5]
    reference: {<<: *published, where: {code: bch-511-493}}
  - code: {name: bch-511-502, family: bch, codeword_bits: 511, message_bits: 502}
    ebn0_db: [6, 6.5]
    reference: {<<: *published, where: {code: bch-511-502}}
  - code: {name: bch-1023-993, family: bch, codeword_bits: 1023, message_bits: 993}
    ebn0_db: [5.5]
    reference: {<<: *published, where: {code: bch-1023-993}}
  - code: {name: bch-1023-1003, family: bch, codeword_bits: 1023, message_bits: 1003}
    ebn0_db: [6]
    reference: {<<: *published, where: {code: bch-1023-1003}}
  - code: {name: bch-1023-1013, family: bch, codeword_bits: 1023, message_bits: 1013}
    ebn0_db: [7]
    reference: {<<: *published, where: {code: bch-1023-1013}}
  - code: ccsds-ldpc128
    ebn0_db: [1.5]
    reference: {<<: *published, where: {code: ccsds-ldpc128}}
    stop: {frame_errors: 50}
  - code: golay24
    ebn0_db: [1, 1.5, 2, 2.5, 3, 3.5, 4]
    reference: {<<: *published, where: {code: golay24}}
  - code: {name: mackay-96-48, family: linear, parity_check: published/mackay-96-48.alist}
    ebn0_db: [2]
    reference: {<<: *published, where: {code: mackay-96-48}}
  - code: {name: polar-128-64, family: polar, codeword_bits: 128, message_bits: 64, profile: published/polar-128-64.txt}
    ebn0_db: [1, 1.5, 2, 2.5]
    reference: {<<: *published, where: {code: polar-128-64}}
  - code: {name: polar-256-163, family: polar, codeword_bits: 256, message_bits: 163, profile: published/polar-256-163.txt}
    ebn0_db: [2, 2.5]
    reference: {<<: *published, where: {code: polar-256-163}}
  - code: {name: polar-256-219, family: polar, codeword_bits: 256, message_bits: 219, profile: published/polar-256-219.txt}
    ebn0_db: [3.5, 4, 4.5]
    reference: {<<: *published, where: {code: polar-256-219}}
  - code: {name: polar-512-466, family: polar, codeword_bits: 512, message_bits: 466, profile: published/polar-512-466.txt}
    ebn0_db: [4.5, 5]
    reference: {<<: *published, where: {code: polar-512-466}}
  - code: qr48
    ebn0_db: [2, 2.5]
    reference: {<<: *published, where: {code: qr48}}
  - code: {name: rm-128-64, family: reed-muller, order: 3, variables: 7}
    ebn0_db: [1.5, 2]
    reference: {<<: *published, where: {code: rm-128-64}}
  - code: {name: rm-256-163, family: reed-muller, order: 4, variables: 8}
    ebn0_db: [2]
    reference: {<<: *published, where: {code: rm-256-163}}
    stop: {frame_errors: 30}
  - code: {name: rm-256-219, family: reed-muller, order: 5, variables: 8}
    ebn0_db: [3.5]
    reference: {<<: *published, where: {code: rm-256-219}}
  - code: {name: rm-512-466, family: reed-muller, order: 6, variables: 9}
    ebn0_db: [4]
    reference: {<<: *published, where: {code: rm-512-466}}
    stop: {frame_errors: 50}
