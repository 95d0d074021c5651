"""Keys and column names match whatever their case, and with hyphens or underscores."""


def canonical(key: object) -> str:
    """The spelling under which keys are compared."""
    return str(key).strip().lower().replace("-", "_")
