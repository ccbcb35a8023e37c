"""Decodes every section of a package, by SPEC.md alone."""

import struct
from typing import Any

from blake3 import blake3

from tests.format.layouts import decode

MAGIC = bytes.fromhex("89 58 53 4C 50 0D 0A 1A")


def unseal(package: bytes) -> tuple[bool, list[bytes]]:
    """Whether it is a library, and the contents of its sections."""
    magic, version, kind, _compiler, count = struct.unpack_from("<8sII16sI", package)
    index_end = 36 + 8 * count
    ends = [index_end + 32, *struct.unpack_from(f"<{count}Q", package, 36)]
    if magic != MAGIC or version not in (1, 2) or ends[-1] != len(package):
        raise ValueError("the header is wrong")
    if blake3(package[:index_end]).digest() != package[index_end : ends[0]]:
        raise ValueError("the index fails its hash")
    sections = [package[start:end] for start, end in zip(ends, ends[1:], strict=False)]
    for number, section in enumerate(sections):
        seal = int.from_bytes(blake3(section[32:]).digest(), "little") ^ number
        if seal.to_bytes(32, "little") != section[:32]:
            raise ValueError(f"section {number} fails its seal")
    return kind == 1, [section[32:] for section in sections]


def unfold(body: Any) -> None:
    """Adds the nodes of a body's folded branches to its own."""
    for kind, details in (node["kind"] for node in body["nodes"]):
        if kind == "Folded":
            body["nodes"].extend(decode("Body", details[0])["nodes"])


def read(package: bytes) -> list[Any]:
    is_library, sections = unseal(package)
    components = decode("Manifest", sections[0])["components"]
    types = [
        "Manifest",
        "[Module]",
        "Interface" if is_library else "[Symbol]",
        "[Resource]",
        *["Component"] * components,
    ]
    values = {number: decode(name, sections[number]) for number, name in enumerate(types)}
    for number in range(4, 4 + components):
        unfold(values[number]["body"])
    for kind, content in (resource["content"] for resource in values[3]):
        if kind == "Keys":
            values |= {it["index"]: decode("StoredKey", sections[it["index"]]) for it in content["indexes"]}
            continue
        number = next(iter(content.values()))
        values[number] = sections[number] if kind == "File" else read(sections[number])
        if kind == "File" and content["tree"] is not None:
            values[content["tree"]] = decode("StoredTree", sections[content["tree"]])
    return [values[number] for number in range(len(sections))]
