"""An estimation repeats a method of `seqdec.rare_events` until its estimate is precise enough."""
