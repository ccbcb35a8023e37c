"""XSLT 3.0: compile a stylesheet once, and run the package as often as you like, on any number of threads."""

from xslc._atomics import Atomic
from xslc._errors import (
    CancelledError,
    DamageError,
    DeniedError,
    DynamicError,
    Error,
    LimitError,
    StaticError,
    StylesheetWarning,
    UsageError,
    WriteError,
)
from xslc._measurement import ComponentTime, Statistics
from xslc._message import Message
from xslc._native import Cancellation, Node, Package, Profile, __version__, compile, load, parse

__all__ = [
    "Atomic",
    "Cancellation",
    "CancelledError",
    "ComponentTime",
    "DamageError",
    "DeniedError",
    "DynamicError",
    "Error",
    "LimitError",
    "Message",
    "Node",
    "Package",
    "Profile",
    "StaticError",
    "Statistics",
    "StylesheetWarning",
    "UsageError",
    "WriteError",
    "__version__",
    "compile",
    "load",
    "parse",
]
