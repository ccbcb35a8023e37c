"""The types of SPEC.md, taken from its text."""

import re
import struct
from collections import deque
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any

SPECIFICATION = (Path(__file__).parents[2] / "format-spec/SPEC.md").read_text()

Decoder = Callable[[BytesIO], Any]


def take(data: BytesIO, count: int) -> bytes:
    taken = data.read(count)
    if len(taken) != count:
        raise ValueError("a value runs past its section")
    return taken


def uint(data: BytesIO) -> int:
    first = take(data, 1)[0]
    return first if first < 251 else int.from_bytes(take(data, {251: 2, 252: 4, 253: 8}[first]), "little")


def signed(data: BytesIO) -> int:
    half, is_negative = divmod(uint(data), 2)
    return -half - 1 if is_negative else half


def boolean(data: BytesIO) -> bool:
    return [False, True][take(data, 1)[0]]


TYPES: dict[str, Decoder] = {
    "byte": lambda data: take(data, 1)[0],
    "bool": boolean,
    "uint": uint,
    "int": signed,
    "double": lambda data: struct.unpack("<d", take(data, 8))[0],
    "bytes": lambda data: take(data, uint(data)),
    "string": lambda data: take(data, uint(data)).decode(),
}


def record(tokens: deque[str]) -> Decoder:
    fields: dict[str | int, Decoder] = {}
    while tokens.popleft() != ")" and tokens[0] != ")":
        label = tokens.popleft()[:-1] if tokens[0].endswith(":") else len(fields)
        fields[label] = term(tokens)
    return lambda data: {label: field(data) for label, field in fields.items()}


def list_or_name(tokens: deque[str]) -> Decoder:
    if (name := tokens.popleft()) != "[":
        return lambda data: TYPES[name](data)
    member = term(tokens)
    tokens.popleft()
    return lambda data: [member(data) for _ in range(uint(data))]


def term(tokens: deque[str]) -> Decoder:
    inner = record(tokens) if tokens[0] == "(" else list_or_name(tokens)
    if not tokens or tokens[0] != "?":
        return inner
    tokens.popleft()
    return lambda data: inner(data) if boolean(data) else None


def layout(text: str) -> Decoder:
    """A choice is read as its name and what it holds, and a record as a dictionary."""
    parts = [deque(re.findall(r"\w+:?|\S", part)) for part in text.split("|")]
    if len(parts) == 1:
        return term(parts[0])
    choices = [(tokens.popleft(), record(tokens or deque("()"))) for tokens in parts]

    def choice(data: BytesIO) -> tuple[str, Any]:
        name, content = choices[uint(data)]
        return name, content(data)

    return choice


def decode(type_name: str, content: bytes) -> Any:
    data = BytesIO(content)
    value = layout(type_name)(data)
    if data.read():
        raise ValueError(f"bytes are left after a {type_name}")
    return value


for block in re.findall(r"```layout\n(.*?)```", SPECIFICATION, re.DOTALL):
    TYPES |= {name: layout(text) for name, text in re.findall(r"^(\w+) = (.*(?:\n  .*)*)", block, re.MULTILINE)}

NODE_KINDS = re.findall(r"^\| \d+ \| `(\w+)` \| (?:`(.*?)` )?\|", SPECIFICATION, re.MULTILINE)
TYPES["NodeKind"] = layout("|".join(f"{kind}({details})" for kind, details in NODE_KINDS))
