"""Decoders and bounds say what they apply to."""

from typing import ClassVar

from seqdec.errors import SeqdecError
from seqdec.interfaces.channel import Channel
from seqdec.interfaces.code import Code
from seqdec.interfaces.plugin import Plugin, label_of


class Applicable(Plugin):
    channels: ClassVar[tuple[str, ...] | None] = None
    """The names of the channels it holds for; None for all."""

    def objection(self, code: Code) -> str | None:
        """Why it cannot take this code, as a clause ("it needs ..."), or None if it can."""
        return None


def require_code(plugin: Applicable, code: Code) -> None:
    if not isinstance(code, Code):
        raise SeqdecError(f"expected a code from seqdec.load_code, got {type(code).__name__}", key="code")
    if getattr(plugin, "on_trellis", False) and code.trellis is None:
        reason: str | None = "it needs a convolutional code. The decoder ml takes every code"
    else:
        reason = plugin.objection(code)
    if reason:
        raise SeqdecError(f"{plugin.name} does not apply to {label_of(code)}: {reason}")


def require_channel(plugin: Applicable, channel: Channel) -> None:
    if plugin.channels is not None and channel.name not in plugin.channels:
        raise SeqdecError(
            f"{plugin.name} does not apply to the channel {channel.name}: "
            f"it holds for {', '.join(plugin.channels)} only"
        )
