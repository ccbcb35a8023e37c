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
# The seeds below 4000 that show what docs/from-xsltproc.md lists. A change to the generator renumbers them.
KNOWN_DIFFERENCES = {
    "libxslt's document order": [152, 347, 1502, 1825],
    "libxslt's digits past the 15th": [1605, 2747],
    "libxslt's number `1e`": [2979],
    "libxslt's str:split into bytes": [2615, 2617],
    "libxslt's last() in a global variable": [3343],
    "unescaped text in a node-set": [466, 739],
    "xsl:copy of a repeated declaration": [2584, 2738, 3473],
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
    if not any(seed in listed for listed in KNOWN_DIFFERENCES.values()):
        check_same_files(ours.files, expected)
    elif ours.files == expected:
        raise Failure("this is listed as a known difference, but the results are the same")


def checks(setting: Setting) -> Iterator[Check]:
    for seed in seeds():
        yield Check(f"differential/{seed}", partial(compare, setting, seed))


if __name__ == "__main__":
    write_files(int(sys.argv[1]), Path(sys.argv[2]))
