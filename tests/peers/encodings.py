"""Every encoding against the C library's iconv, code point by code point, in both directions."""

import ctypes
import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from itertools import product
from pathlib import Path

from tests.peers.check import Check
from tests.peers.setting import Failure, Setting, execute

LIST = Path(__file__).parents[2] / "runtime/xml/src/charset/encodings.txt"
LIBC = ctypes.CDLL(None)
LIBC.iconv_open.restype = ctypes.c_void_p
LIBC.iconv.restype = ctypes.c_ssize_t
LIBC.iconv.argtypes = [ctypes.c_void_p] * 5

# The planes above 2 are alike, so their ends stand for them.
CODE_POINTS = [*range(0x7F, 0xD800), *range(0xE000, 0xFFFE), *range(0x10000, 0x30000), 0xE0001, 0x10FFFD]
# C libraries differ on these, by the edition of the standard that they follow.
UNSETTLED = {
    "GB18030": {*range(0x9FB4, 0x9FBC), *range(0xE78D, 0xE797), *range(0xE816, 0xE865), *range(0xFE10, 0xFE1A)}
}
# The GNU C library also splits an accented letter into two codes of these, and joins them again.
COMPOSING = {"windows-1255", "windows-1258"}

STYLESHEET = """<xsl:stylesheet version="{version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text" encoding="{encoding}"/>
  <xsl:template match="/">{body}</xsl:template>
</xsl:stylesheet>"""
COPY = '<xsl:value-of select="."/>'
# Each code that iconv refuses is a file of its own, since one would end the reading of a source.
READABLE = """<xsl:value-of select="uri-collection('refused')[unparsed-text-available(., '{encoding}')]"/>"""


class Iconv:
    def __init__(self, source: str, target: str) -> None:
        self.handle = LIBC.iconv_open(target.encode(), source.encode())
        if self.handle == ctypes.c_void_p(-1).value:
            raise Failure(f"iconv cannot convert from {source} to {target}")

    def convert(self, data: bytes) -> bytes | None:
        room = ctypes.create_string_buffer(4 * len(data) + 16)
        source = [ctypes.c_char_p(data), ctypes.c_size_t(len(data))]
        free = ctypes.c_size_t(len(room))
        target = [ctypes.byref(ctypes.c_void_p(ctypes.addressof(room))), ctypes.byref(free)]
        LIBC.iconv(self.handle, None, None, None, None)
        if LIBC.iconv(self.handle, *map(ctypes.byref, source), *target) < 0:
            return None
        LIBC.iconv(self.handle, None, None, *target)
        return room.raw[: len(room) - free.value]


@cache
def converter(source: str, target: str) -> Iconv:
    return Iconv(source, target)


def decode(data: bytes, encoding: str) -> str | None:
    converted = converter(encoding, "UTF-8").convert(data)
    return None if converted is None else converted.decode()


def encode(text: str, encoding: str) -> bytes | None:
    return converter("UTF-8", encoding).convert(text.encode())


@lru_cache(maxsize=1)
def repertoire(encoding: str) -> dict[str, bool]:
    """Whether iconv writes each character so that it reads it back."""
    characters = (chr(point) for point in CODE_POINTS if point not in UNSETTLED.get(encoding, ()))
    codes = {it: encode(it, encoding) or b"" for it in characters}
    longest = 1 if encoding in COMPOSING else 8
    return {it: len(code) <= longest and decode(code, encoding) == it for it, code in codes.items()}


def transform(setting: Setting, folder: Path, source: bytes, version: str, encoding: str, body: str) -> bytes:
    (folder / "main.xsl").write_text(STYLESHEET.format(version=version, encoding=encoding, body=body))
    (folder / "source.xml").write_bytes(source)
    return execute(setting.binary("xslc"), "xsltproc", "main.xsl", "source.xml", folder=folder)


def compare_lines(ours: str, theirs: str) -> None:
    pairs = zip(ours.split("\n"), theirs.split("\n"), strict=False)
    differences = [f"{our!a} for {their!a}" for our, their in pairs if our != their]
    if ours != theirs:
        raise Failure(f"{len(differences)} differ: {', '.join(differences[:8])}")


def check_writing(setting: Setting, encoding: str) -> None:
    """What the encoding lacks must become a reference, and the rest the bytes that iconv writes."""
    characters = repertoire(encoding)
    source = "<r>" + "\n".join(f"&#{ord(it)};" for it in characters) + "</r>"
    ours = transform(setting, setting.new_folder(), source.encode(), "1.0", encoding, COPY)
    text = "\n".join(it if is_held else f"&#{ord(it)};" for it, is_held in characters.items())
    compare_lines(ours.decode("latin-1"), (encode(text, encoding) or b"").decode("latin-1"))


def short_codes(encoding: str) -> Iterator[bytes]:
    """Each byte, and the longer codes that start with a byte that is no character itself."""
    starts = [bytes([byte]) for byte in range(0x20, 0x100) if byte not in b"<&"]
    yield from starts
    if sum(repertoire(encoding).values()) < 256:
        return
    if encoding == "ISO-2022-JP":
        yield from (b"\x1b$B" + bytes(pair) + b"\x1b(B" for pair in product(range(0x21, 0x7F), repeat=2))
        return
    for start in starts:
        if decode(start, encoding) is None:
            yield from (start + bytes([byte]) for byte in range(0x40, 0x100))
    if encoding == "EUC-JP":
        yield from (b"\x8f" + bytes(pair) for pair in product(range(0xA1, 0xFF), repeat=2))


def check_reading(setting: Setting, encoding: str) -> None:
    """What iconv reads must give the same characters, and what it refuses must be refused."""
    folder = setting.new_folder()
    held = "\n".join(it for it, is_held in repertoire(encoding).items() if is_held)
    start = f'<?xml version="1.0" encoding="{encoding}"?><r>'
    ours = transform(setting, folder, encode(f"{start}{held}</r>", encoding) or b"", "1.0", "UTF-8", COPY)
    compare_lines(ours.decode(), held)
    if encoding.startswith(("UTF", "UCS")):
        return

    meanings = {code: decode(code, encoding) for code in short_codes(encoding)}
    unsettled = set(map(chr, UNSETTLED.get(encoding, ())))
    known = {code: text for code, text in meanings.items() if text is not None and text not in unsettled}
    ours = transform(setting, folder, start.encode() + b"\n".join(known) + b"</r>", "1.0", "UTF-8", COPY)
    compare_lines(ours.decode(), "\n".join(known.values()))

    (folder / "refused").mkdir()
    for code, text in meanings.items():
        # Those two bytes are a byte-order mark.
        if text is None and code not in (b"\xff\xfe", b"\xfe\xff"):
            (folder / "refused" / code.hex()).write_bytes(code)
    readable = transform(setting, folder, b"<r/>", "3.0", "UTF-8", READABLE.format(encoding=encoding))
    if readable:
        raise Failure(f"iconv refuses {' '.join(Path(uri).name for uri in readable.decode().split()[:20])}")


def checks(setting: Setting) -> Iterator[Check]:
    for encoding in re.findall(r"^\w\S*", LIST.read_text(), re.MULTILINE):
        yield Check(f"encodings: reading {encoding}", partial(check_reading, setting, encoding))
        yield Check(f"encodings: writing {encoding}", partial(check_writing, setting, encoding))
