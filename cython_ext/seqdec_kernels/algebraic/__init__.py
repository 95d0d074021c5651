"""Algebraic decoding: `bch.pyx` corrects a BCH code's hard decision, alone or under Chase's test patterns."""
