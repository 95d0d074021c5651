"""Decoders, bounds and channels say what they apply to."""

from typing import ClassVar

from seqdec.channel import Channel
from seqdec.code.base import Code, parent_of
from seqdec.compat.names import channel_objection, no_clause
from seqdec.errors import NotApplicable, SeqdecError
from seqdec.plugin import Plugin, label_of


class Applicable(Plugin):
    channels: ClassVar[tuple[str, ...] | None] = None
    """The names of the channels it holds for; None for all."""

    def objection(self, code: Code) -> str | None:
        """Why it cannot take this code, as a clause ("it needs ..."), or None if it can."""
        return None


def require_code(plugin: Applicable, code: Code) -> None:
    if not isinstance(code, Code):
        raise SeqdecError(f"expected a code from seqdec.load_code, got {type(code).__name__}", key="code")
    if reason := _lacks_trellis(plugin, code) or plugin.objection(code):
        if not isinstance(reason, str):
            reason = f"its `objection` gives no reason; {no_clause(reason)}"
        refusal = NotApplicable(f"{plugin.name} does not apply to {label_of(code)}: {reason}")
        refusal.reason = reason
        raise refusal


def _lacks_trellis(plugin: Applicable, code: Code) -> str | None:
    if not getattr(plugin, "on_trellis", False) or code.trellis:
        return None
    parent = parent_of(code)
    if parent is None or parent.code.trellis is None:
        return "it needs a convolutional code"
    if getattr(plugin, "on_parent", False):
        return None
    lacks = "the CRC" if len(parent.checks) else "the order in which bits are sent"
    return f"it knows only the trellis, and not {lacks}, so it would decode another code"


def require_channel(plugin: Applicable, channel: Channel) -> None:
    if plugin.channels is not None and channel.name not in plugin.channels:
        raise SeqdecError(
            f"{plugin.name} does not apply to the channel {channel.name}: "
            f"it holds for {', '.join(plugin.channels)} only"
        )


def channel_refusal(channel: Channel, code: Code) -> SeqdecError | None:
    """Returns the error to raise if the channel objects to this code."""
    if reason := channel_objection(channel, code):
        return SeqdecError(f"the channel {channel.name} does not apply to {label_of(code)}: {reason}")
    return None
