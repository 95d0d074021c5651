"""Resuming decides which stored results today's plugins would give again, and so may add to."""
