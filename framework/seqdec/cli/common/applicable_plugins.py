"""Which of the installed decoders and bounds take a code."""

from typing import TYPE_CHECKING, Any

from seqdec.errors import NotApplicable, SeqdecError

if TYPE_CHECKING:
    from seqdec.code.base import Code


def applicable_plugins(kind: str, code: "Code") -> tuple[list[Any], dict[str, str]]:
    """The decoders or bounds that take this code, and why the others do not."""
    from seqdec.applicable import require_code
    from seqdec.registry.discovery import registry

    fitting, refusals = [], {}
    for name, entry in sorted(registry().entries[kind].items()):
        try:
            plugin = entry.value(code) if kind == "decoder" else entry.value()
            require_code(plugin, code)
            fitting.append(plugin)
        except SeqdecError as error:
            refusals[name] = error.reason if isinstance(error, NotApplicable) else str(error)
        except Exception as error:
            refusals[name] = f"the plugin from {entry.origin} raised {error!r}"
    return fitting, refusals
