"""From an experiment's file to plugins that fit together."""
