"""The labels that an experiment gives its decoders and bounds.

Records keep their plugin's own name, by which a run resumes, so a new label computes nothing again.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from seqdec.results.model import StoredResults


def decoder_labels(results: StoredResults) -> dict[str, str]:
    """Return what reports call each decoder, by its own name."""
    records: list[Any] = [*results.simulations, *results.estimates, *results.effort_tails]
    return _shown((record.decoder for record in records), results.labels.get("decoders", {}))


def bound_labels(results: StoredResults) -> dict[str, str]:
    """Return what reports call each bound, by its own name."""
    return _shown((value.bound for value in results.bounds), results.labels.get("bounds", {}))


def _shown(names: Iterable[str], given: dict[str, str]) -> dict[str, str]:
    # A folder keeps the rows of plugins that have left the experiment, and a label may have taken their name.
    taken = set(given.values())
    return {name: given.get(name, name + " [unlabelled]" * (name in taken)) for name in names}


def labelled(results: StoredResults) -> StoredResults:
    """Return a copy for reports, whose records have their labels in place of their names."""
    if not results.labels:
        return results
    decoders, bounds = decoder_labels(results), bound_labels(results)
    renamed: dict[str, Any] = {
        field: [replace(record, decoder=decoders[record.decoder]) for record in getattr(results, field)]
        for field in ("simulations", "estimates", "effort_tails")
    }
    values = [replace(value, bound=bounds[value.bound]) for value in results.bounds]
    return replace(results, bounds=values, labels={}, **renamed)
