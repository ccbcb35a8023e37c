"""Linux-PAM's man pages as its build makes them: one process a page, starting from an empty cache."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from tests.bench.contest import Contest
from tests.bench.report import Row, speed_row
from tests.bench.timing import Processes
from tests.peers.xsltproc import Arguments, check_same_files, files_under, man_page_arguments, man_pages


@dataclass
class Build:
    name: str
    program: Arguments
    pages: list[Path]
    folder: Path

    def steps(self) -> Iterator[Processes]:
        shutil.rmtree(self.folder / "cache", ignore_errors=True)
        with patch.dict(os.environ, XSLC_CACHE=str(self.folder / "cache"), SOURCE_DATE_EPOCH="1700000000"):
            for page in self.pages:
                yield Processes(self.name, [*self.program, *man_page_arguments(page, self.folder / "man")])

    def first_run(self) -> int:
        return max(step.first_run() for step in self.steps())

    def time(self) -> float:
        return sum(step.time() for step in self.steps())


def rows(contest: Contest) -> Iterator[Row]:
    if contest.wants(name := "man-pages"):
        setting = contest.setting
        ours = Build("xslc", [setting.binary("xslc"), "xsltproc"], man_pages(setting), setting.new_folder())
        theirs = Build("xsltproc", ["xsltproc"], ours.pages, setting.new_folder())

        def check() -> None:
            check_same_files(files_under(ours.folder / "man"), files_under(theirs.folder / "man"))

        yield speed_row(name, contest.measure([ours, theirs], check, seconds=30), 5, "Man pages, as xsltproc")
