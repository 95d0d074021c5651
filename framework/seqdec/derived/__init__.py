"""What any code can be given: a CRC, shortening, puncturing, and an order of sending."""
