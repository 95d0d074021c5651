"""The runner turns an experiment into results.

`run.py` lists the kinds of work: `simulation/`, `bounds.py` and `estimation/`. Each is a `Work` (`work.py`),
which makes jobs and says what it stores. `plan.py` gathers them, starting from what `resuming/` accepts of a
folder, and `engine/` carries the jobs out.
"""
