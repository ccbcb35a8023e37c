"""`xslc xsltproc` against xsltproc, on random stylesheets. `XSLC_SEEDS=FIRST..END` chooses other seeds.

`python -m tests.peers.differential SEED FOLDER` writes the files of one seed.
"""

import os
import re
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.peers.check import Check
from tests.peers.generated.stylesheets import files
from tests.peers.setting import Failure, Setting
from tests.peers.xsltproc import check_same_files, outcomes

DEFAULT_SEEDS = "0..600"
# The seeds below 6000 on which libxslt is wrong. A change to the generator gives each seed another meaning.
FAULTS_OF_LIBXSLT = {
    "document order": [300, 549, 671, 815, 1384, 1640],
    "comparisons": [1091],
    "strings": [1134],
    "focus": [1581],
}
UNDECLARATION = re.compile(rb'((?: xmlns:\w+="[^"]*")+)( xmlns="")')


def seeds() -> range:
    given = os.environ.get("XSLC_SEEDS", DEFAULT_SEEDS)
    first, _, end = given.partition("..")
    if not (first.isdigit() and end.isdigit()):
        raise Failure(f"XSLC_SEEDS must be FIRST..END, not {given}")
    return range(int(first), int(end))


def write_files(seed: int, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files(seed).items():
        (folder / name).write_text(text, encoding="utf-8")


def with_undeclarations_first(written: dict[str, bytes]) -> dict[str, bytes]:
    """libxslt may put `xmlns=""` after the other declarations of an element."""
    return {name: UNDECLARATION.sub(rb"\2\1", content) for name, content in written.items()}


def compare(setting: Setting, seed: int) -> None:
    """Every stylesheet is meant to be right, so both must succeed."""
    given = setting.new_folder()
    write_files(seed, given)
    ours, theirs = outcomes(setting, ["main.xsl", "source.xml"], given)
    if ours.status or theirs.status:
        said = ours.said if ours.status else theirs.said
        raise Failure(f"the status is {ours.status}, and xsltproc's {theirs.status}: {said[-300:]!r}")
    expected = with_undeclarations_first(theirs.files)
    if not any(seed in listed for listed in FAULTS_OF_LIBXSLT.values()):
        check_same_files(ours.files, expected)
    elif ours.files == expected:
        raise Failure("this is listed as a fault of libxslt, but the results are the same")


def checks(setting: Setting) -> Iterator[Check]:
    for seed in seeds():
        yield Check(f"differential/{seed}", partial(compare, setting, seed))


if __name__ == "__main__":
    write_files(int(sys.argv[1]), Path(sys.argv[2]))
