"""`xslc xsltproc` against xsltproc: the same arguments must give the same status and the same bytes."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from shlex import split
from typing import NamedTuple

from tests.peers.check import Check
from tests.peers.docbook import GUIDES
from tests.peers.setting import DOCBOOK_4, DOCBOOK_5, FIXTURES, Failure, Setting

CASES = FIXTURES / "xsltproc"
GENERATED_ID = re.compile(rb"\bid[mp]?\d+\b")
MAN_STYLESHEET = "http://docbook.sourceforge.net/release/xsl-ns/current/manpages/profile-docbook.xsl"
DOCBOOK_FORMS = [
    "html/docbook.xsl",
    "html/chunk.xsl",
    "xhtml/docbook.xsl",
    "xhtml/chunk.xsl",
    "xhtml5/docbook.xsl",
    "epub3/chunk.xsl",
    "fo/docbook.xsl",
]

Arguments = Sequence[str | Path]


class Outcome(NamedTuple):
    status: int
    files: dict[str, bytes]
    said: bytes


def files_under(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()}


def outcome(program: Arguments, arguments: Arguments, folder: Path) -> Outcome:
    environment = {**os.environ, "SOURCE_DATE_EPOCH": "1700000000", "SGML_CATALOG_FILES": "sgml.cat"}
    environment["XSLC_CACHE"] = str(folder.parent / "cache")
    source = (CASES / "source.xml").read_bytes()
    done = subprocess.run([*program, *arguments], capture_output=True, cwd=folder, env=environment, input=source)
    return Outcome(done.returncode, {"standard output": done.stdout, **files_under(folder)}, done.stderr)


def with_ids_numbered(files: dict[str, bytes]) -> dict[str, bytes]:
    """Ids count the calls of generate-id, and xslc does not evaluate a variable that is not used."""
    numbers: dict[bytes, int] = {}

    def number(found: re.Match[bytes]) -> bytes:
        return b"id%d" % numbers.setdefault(found[0], len(numbers))

    return {name: GENERATED_ID.sub(number, content) for name, content in files.items()}


def check_same_files(ours: dict[str, bytes], theirs: dict[str, bytes]) -> None:
    if ours.keys() != theirs.keys():
        raise Failure(f"the files differ: {ours.keys() ^ theirs.keys()}")
    for name in (name for name in ours if ours[name] != theirs[name]):
        start = max(0, len(os.path.commonprefix([ours[name], theirs[name]])) - 60)
        raise Failure(f"{name} has {ours[name][start:][:200]!r} where xsltproc has {theirs[name][start:][:200]!r}")


def outcomes(setting: Setting, arguments: Arguments, given: Path | None = None) -> list[Outcome]:
    """Ours and theirs, each from a copy of the given folder."""
    programs: list[Arguments] = [[setting.binary("xslc"), "xsltproc"], ["xsltproc"]]
    folders = [setting.new_folder() for _ in programs]
    for folder in folders if given else []:
        shutil.copytree(str(given), folder, dirs_exist_ok=True)
    return [outcome(program, arguments, folder) for program, folder in zip(programs, folders, strict=True)]


def compare_case(setting: Setting, arguments: Arguments, given: Path) -> None:
    ours, theirs = outcomes(setting, arguments, given)
    if ours.status != theirs.status:
        raise Failure(f"the status is {ours.status}, not {theirs.status}: {ours.said[-300:]!r}")
    # xsltproc leaves what it has written when it fails.
    if theirs.status in (0, 6):
        check_same_files(ours.files, theirs.files)


def compare_build(setting: Setting, arguments: Arguments, has_ids: bool = True) -> None:
    """For what must succeed, and write something."""
    ours, theirs = outcomes(setting, arguments)
    if ours.status or theirs.status or not any(theirs.files.values()):
        raise Failure(f"the statuses are {ours.status} and {theirs.status}: {(ours.said or theirs.said)[-300:]!r}")
    check_same_files(*(with_ids_numbered(it.files) if has_ids else it.files for it in (ours, theirs)))


def compare_habit(setting: Setting, case: str) -> None:
    declarations, body = case.split("|", 1)
    given = setting.new_folder()
    frame = (CASES / "frame.xsl").read_text()
    (given / "main.xsl").write_text(frame.replace("DECLARATIONS", declarations).replace("BODY", body.strip()))
    shutil.copy(CASES / "source.xml", given)
    compare_case(setting, ["main.xsl", "source.xml"], given)


def lines_of(path: Path) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(path.read_text().splitlines(), 1) if not line.startswith("#"))


def man_pages(setting: Setting) -> list[Path]:
    return sorted(setting.sample("linux-pam").glob("modules/*/*.[58].xml"))


def man_page_arguments(page: Path, folder: str | Path) -> Arguments:
    profile = ["--stringparam", "profile.condition", "without_vendordir"]
    return ["-o", f"{folder}/", "--nonet", "--xinclude", "--path", page.parent, *profile, MAN_STYLESHEET, page]


def checks(setting: Setting) -> Iterator[Check]:
    for path in sorted(CASES.glob("habits/*.txt")):
        for number, case in lines_of(path):
            yield Check(f"xsltproc/habits/{path.name}:{number}", partial(compare_habit, setting, case))
    for _, line in lines_of(CASES / "command-lines.txt"):
        yield Check(f"xsltproc/line/{line}", partial(compare_case, setting, split(line), CASES / "files"))
    for page in man_pages(setting):
        arguments = man_page_arguments(page, "man")
        yield Check(f"xsltproc/man-pages/{page.name}", partial(compare_build, setting, arguments, has_ids=False))
    for release in (DOCBOOK_4, DOCBOOK_5):
        for source in [CASES / "docbook-4.5.xml", *map(setting.sample, GUIDES)]:
            # The guides have no reference entries to make man pages of.
            for form in DOCBOOK_FORMS + ["manpages/docbook.xsl"] * (source.parent == CASES):
                arguments = ["--nonet", "--xinclude", "--stringparam", "base.dir", "chunks", release / form, source]
                yield Check(f"xsltproc/{release.name}/{form}/{source.name}", partial(compare_build, setting, arguments))
    for speedo in setting.speedo_cases():
        if speedo.is_version_1:
            arguments = [speedo.stylesheet, speedo.source]
            yield Check(f"xsltproc/speedo/{speedo.name}", partial(compare_build, setting, arguments))
