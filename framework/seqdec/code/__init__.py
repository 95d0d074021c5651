"""What a code is (`base.py`), and the keys that derive one code from another."""
