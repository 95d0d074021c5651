"""Readers of the files that users bring, and a writer of rows. No reader unpickles or evaluates anything."""
