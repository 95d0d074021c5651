description: An ADS-B extended squitter, 88 bits and then their 24 parity bits, each octet highest bit first
source: The Mode S parity of ICAO Annex 10; checked against the package pyModeS
family: uncoded
message_bits: 88
# Other Mode S replies add an address to the parity: for those, add final_xor.
crc: {bits: 24, polynomial: 0x1FFF409}
