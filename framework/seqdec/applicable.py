"""Decoders, bounds and channels say what they apply to."""

import inspect
import warnings
from typing import ClassVar

from seqdec.channel import Channel
from seqdec.code.base import Code, parent_of
from seqdec.errors import SeqdecError, SeqdecWarning, quote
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
            reason = f"its `objection` gives no reason; {_no_clause(reason)}"
        raise SeqdecError(f"{plugin.name} does not apply to {label_of(code)}: {reason}")


def _lacks_trellis(plugin: Applicable, code: Code) -> str | None:
    if not getattr(plugin, "on_trellis", False) or code.trellis:
        return None
    parent = parent_of(code)
    if parent is None or parent.code.trellis is None:
        return "it needs a convolutional code. The decoder ml takes every code"
    if getattr(plugin, "on_parent", False):
        return None
    lacks = "the CRC" if len(parent.checks) else "the order in which bits are sent"
    return f"it knows only the trellis, and not {lacks}, so it would decode another code. Use ml"


def require_channel(plugin: Applicable, channel: Channel) -> None:
    if plugin.channels is not None and channel.name not in plugin.channels:
        raise SeqdecError(
            f"{plugin.name} does not apply to the channel {channel.name}: "
            f"it holds for {', '.join(plugin.channels)} only"
        )


def channel_refusal(channel: Channel, code: Code) -> SeqdecError | None:
    """The error to raise if the channel objects to this code.

    A channel that is older than `Channel.objection` may use that name for something else, so what only
    comes close to the contract gets a warning.
    """
    member = inspect.getattr_static(channel, "objection")
    if not inspect.isfunction(getattr(member, "__func__", member)):
        return None
    names = [name.lstrip("_") for name in inspect.signature(channel.objection).parameters]
    ignored = f"`objection` of the channel {channel.name} is ignored"
    if names not in (["code"], [""]):
        if names:
            warnings.warn(f"{ignored}: its one argument must be named `code`", SeqdecWarning, 2)
    elif isinstance(reason := channel.objection(code), str) and reason:
        return SeqdecError(f"the channel {channel.name} does not apply to {label_of(code)}: {reason}")
    elif reason:
        warnings.warn(f"{ignored}: {_no_clause(reason)}", SeqdecWarning, 2)
    return None


def _no_clause(reason: object) -> str:
    return f'it returned {quote(reason)}, where a clause such as "it needs ..." or None is expected'
