"""What a decoder is (`base.py`), and what the core does around its search (`pipeline.py`)."""
