"""The engine carries out jobs on a pool of workers, and knows nothing of what they compute."""
