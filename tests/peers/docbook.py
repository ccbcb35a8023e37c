"""DocBook XSL on Linux-PAM's manuals, against xsltproc."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.peers.check import Check
from tests.peers.results import Events, Reading, as_lines, check_same, exactly
from tests.peers.setting import DOCBOOK_5, Failure, Setting, execute

GUIDES = ["linux-pam/doc/sag/Linux-PAM_SAG.xml", "linux-pam/doc/adg/Linux-PAM_ADG.xml"]
LONG_NUMBER = re.compile(r"\d+\.\d{12,}")


def with_lengths_rounded(path: Path) -> Events:
    """XPath writes a double with all the digits that tell it from its neighbours, and libxslt with at most 15."""
    return (LONG_NUMBER.sub(lambda number: f"{float(number[0]):.12g}", event) for event in exactly(path))


def files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.stat().st_size)


def compare(setting: Setting, stylesheet: str, source: Path, reading: Reading) -> None:
    """Compares the principal result, and every other file that the run writes."""
    ours, theirs = setting.new_folder(), setting.new_folder()
    options = ["--xinclude", "--allow-read", str(setting.sample("linux-pam")), "--param", "base.dir=chunks"]
    package = setting.build_docbook(stylesheet)
    execute(setting.binary("xslrun"), package, source, *options, "-o", ours / "result", folder=ours)
    options = ["--nonet", "--xinclude", "--stringparam", "base.dir", "chunks"]
    execute("xsltproc", *options, "-o", theirs / "result", DOCBOOK_5 / stylesheet, source)
    if not files_in(ours) or files_in(ours) != files_in(theirs):
        raise Failure(f"the files differ: {set(files_in(ours)) ^ set(files_in(theirs))}")
    for file in files_in(ours):
        check_same(ours / file, theirs / file, reading)


def checks(setting: Setting) -> Iterator[Check]:
    pages = sorted(setting.sample("linux-pam").rglob("*.[1-9].xml"))
    guides = [setting.sample(guide) for guide in GUIDES]
    plan: list[tuple[str, list[Path], Reading]] = [
        ("html/docbook.xsl", [*pages, *guides], exactly),
        ("html/chunk.xsl", guides, exactly),
        ("xhtml5/docbook.xsl", guides, exactly),
        ("fo/docbook.xsl", guides, with_lengths_rounded),
        ("manpages/docbook.xsl", pages, as_lines),
    ]
    for stylesheet, sources, reading in plan:
        for source in sources:
            yield Check(f"docbook/{stylesheet}/{source.name}", partial(compare, setting, stylesheet, source, reading))
