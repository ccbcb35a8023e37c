"""What a run says on the way."""

from dataclasses import dataclass
from typing import Literal

from xslc._native import Node


@dataclass(frozen=True)
class Message:
    """From xsl:message, xsl:assert, fn:trace or the processor. An error follows a termination."""

    kind: Literal["message", "termination", "trace", "warning"]
    text: str
    code: str | None
    content: Node | None
