"""What the commands share: their options, and the printing of results and progress."""
