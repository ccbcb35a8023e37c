"""DocBook to HTML, in whole processes."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from tests.bench.contest import Contest
from tests.bench.report import Row, speed_row
from tests.bench.timing import Figure, Processes, one_core
from tests.peers.results import check_same, layout_aside
from tests.peers.setting import DOCBOOK_4, DOCBOOK_5, execute

HTML = "html/docbook.xsl"
PAGE = "linux-pam/doc/man/pam_acct_mgmt.3.xml"
BATCH_PAGES = 1000
DOCTYPE_4 = """<!DOCTYPE refentry PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">
"""


def against_xsltproc(contest: Contest, source: Path, release: Path = DOCBOOK_5, compiles: bool = False) -> list[Figure]:
    setting = contest.setting
    ours, theirs = setting.new_folder() / "ours.html", setting.new_folder() / "theirs.html"
    start: list[str | Path] = (
        [setting.binary("xslc"), "run", release / HTML]
        if compiles
        else [setting.binary("xslrun"), setting.build_docbook(HTML, release)]
    )
    contestants = [
        Processes("xslc", [*start, source, "-o", ours]),
        Processes("xsltproc", ["xsltproc", "--nonet", "-o", theirs, release / HTML, source]),
    ]
    return contest.measure(contestants, lambda: check_same(ours, theirs, layout_aside), seconds=5)


def as_docbook_4(page: Path, folder: Path) -> Path:
    text = re.sub(r' (xmlns|version)="[^"]*"', "", page.read_text()).replace("xml:id=", "id=")
    copy = folder / page.name
    copy.write_text(DOCTYPE_4 + text)
    return copy


def batch(contest: Contest, page: Path) -> list[Figure]:
    setting = contest.setting
    sources, together, apart = setting.new_folder(), setting.new_folder(), setting.new_folder()
    pages = [Path(shutil.copyfile(page, sources / f"{number}.xml")) for number in range(BATCH_PAGES)]
    start: list[str | Path] = [setting.binary("xslrun"), setting.build_docbook(HTML)]

    def check() -> None:
        for name in (f"{page.stem}.html" for page in pages):
            check_same(together / name, apart / name)

    contestants = [
        Processes("-j 2", [*start, *pages, "--out-dir", together, "-j", "2"]),
        Processes("two processes", *([*start, *pages[half::2], "--out-dir", apart, "-j", "1"] for half in (0, 1))),
    ]
    return contest.measure(contestants, check, seconds=6)


def rows(contest: Contest) -> Iterator[Row]:
    setting = contest.setting
    page = setting.sample(PAGE)
    if contest.wants(name := "page"):
        yield speed_row(name, against_xsltproc(contest, page), 25, "DocBook page, whole process")
    if contest.wants(name := "page, one core"):
        with one_core():
            figures = against_xsltproc(contest, page)
        yield speed_row(name, figures, 25, "the same, both on one core")
    if contest.wants(name := "doctype"):
        figures = against_xsltproc(contest, as_docbook_4(page, setting.new_folder()), DOCBOOK_4)
        yield speed_row(name, figures, 10, "DocBook 4.5 page with its DTD")
    if contest.wants(name := "book"):
        book, guide = setting.new_folder() / "book.xml", setting.sample("linux-pam/doc/sag/Linux-PAM_SAG.xml")
        book.write_bytes(execute("xmllint", "--nonet", "--xinclude", "--noent", guide))
        yield speed_row(name, against_xsltproc(contest, book), 5, "DocBook book, whole process")
    if contest.wants(name := "from-source"):
        yield speed_row(name, against_xsltproc(contest, page, compiles=True), 1, "DocBook page, compiling first")
    if contest.wants(name := "batch"):
        yield speed_row(name, batch(contest, page), 0.9)
