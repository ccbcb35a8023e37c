"""Comparison of results as elements, attributes and text, however they were serialized."""

import re
from collections.abc import Callable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

from lxml import etree

from tests.peers.setting import Failure

# As libxslt, Saxon and xslc make them.
GENERATED_ID = re.compile(r"\b(?:id[mp]?\d+|d\d+(?:[a-z]\d+)+)\b")
VENDOR = re.compile(r"=(xslc|Saxonica|libxslt)$")
PROLOG = re.compile(rb"\A(<\?xml\s.*?\?>)?\s*(?:<!DOCTYPE[^>]*>)?", re.DOTALL)
HTML_START = re.compile(rb"\s*(<!DOCTYPE html[^>]*>\s*)?<html", re.IGNORECASE)

Events = Iterator[str]
Reading = Callable[[Path], Events]


def parse(path: Path) -> Any:
    """An element that holds the result, which need not be a whole document."""
    data = path.read_bytes()
    return etree.fromstring(data, etree.HTMLParser(huge_tree=True)) if HTML_START.match(data) else parse_xml(data)


def parse_xml(data: bytes) -> Any:
    wrapped = PROLOG.sub(lambda prolog: (prolog[1] or b"") + b"<result>", data.rstrip(), count=1) + b"</result>"
    return etree.fromstring(wrapped, etree.XMLParser(huge_tree=True))


def events_of(root: Any) -> Events:
    for event, node in etree.iterwalk(root, events=("start", "end", "comment", "pi")):
        if event == "start":
            yield f"<{node.tag}"
            yield from (f"@{name}={value}" for name, value in sorted(node.attrib.items()))
        else:
            yield ">" if event == "end" else f"!{getattr(node, 'target', '')} {node.text}"
        if text := node.text if event == "start" else node.tail:
            yield f'"{text}'


def exactly(path: Path) -> Events:
    return events_of(parse(path))


def as_xml(path: Path) -> Events:
    return events_of(parse_xml(path.read_bytes()))


def as_lines(path: Path) -> Events:
    return iter(path.read_text().splitlines())


def layout_aside(path: Path) -> Events:
    """Leaves out what serializers are free to choose: indentation, and how HTML declares its encoding."""
    root = parse(path)
    for meta in root.xpath("//*[local-name() = 'meta'][@http-equiv or @charset]"):
        meta.attrib.clear()
    squeezed = ("".join(event.split()) for event in events_of(root))
    return (event for event in squeezed if event != '"')


def with_ids_numbered(events: Events) -> Events:
    """Numbers generated ids by first appearance, so that links must still lead to the same places."""
    numbers: dict[str, int] = {}

    def number(found: re.Match[str]) -> str:
        return f"ID{numbers.setdefault(found[0], len(numbers))}"

    return (GENERATED_ID.sub(number, event) for event in events)


def comparable(events: Events) -> Events:
    for event in with_ids_numbered(events):
        # Java spells the same URI with one slash.
        yield VENDOR.sub("=VENDOR", event.replace("file:///", "file:/"))


def check_same(ours: Path, theirs: Path, reading: Reading = exactly) -> None:
    if ours.read_bytes() == theirs.read_bytes():
        return
    before = ""
    for our, their in zip_longest(comparable(reading(ours)), comparable(reading(theirs))):
        if our != their:
            raise Failure(f"{ours.name} has {our!r:.300} where the peer has {their!r:.300}, after {before!r}")
        before = f"{before} {our}"[-120:]
