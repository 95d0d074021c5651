"""The options that the core gives to every decoder."""

from typing import Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from seqdec.compat.names import is_redeclared
from seqdec.plugin import Plugin


class DecoderOptions(Plugin.Options):
    max_false_alarm: float | None = Field(None, ge=1e-300, le=1)
    """Fail the frames that noise would fit as well with a greater chance than this."""
    joint: bool = False
    """In an experiment, decode the channel's symbols, and not its LLRs. That needs certified lists."""

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A plugin may pass its options on to something that does not know these."""
        unset: list[tuple[str, Any]] = [("max_false_alarm", None)]
        unset += [("joint", False)] * (not is_redeclared(type(self), "joint", DecoderOptions))
        return {key: value for key, value in dump(self).items() if (key, value) not in unset}
