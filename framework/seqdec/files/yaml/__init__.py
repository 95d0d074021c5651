"""YAML as people type it, with the place of every key."""
