"""A generated file of orders: streamed against the peers, and the memory of a run that builds its tree."""

import re
from collections.abc import Iterator
from pathlib import Path

from tests.bench.contest import Contest
from tests.bench.report import Row, speed_row
from tests.bench.timing import Figure, Processes
from tests.peers.results import check_same
from tests.peers.setting import FIXTURES, Failure, execute

STREAMING = FIXTURES / "streaming"
IDENTITY_1 = Path(__file__).parent / "identity-1.0.xsl"
SIZE = 40_000_000


def xslrun(contest: Contest, stylesheet: Path, source: Path, output: Path) -> Processes:
    setting = contest.setting
    return Processes("xslc", [setting.binary("xslrun"), setting.build(stylesheet), source, "-o", output])


def identity(contest: Contest, stylesheet: Path, source: Path) -> list[Figure]:
    ours, theirs = source.with_name("ours.xml"), source.with_name("theirs.xml")
    peer = Processes("xsltproc", ["xsltproc", "-o", theirs, IDENTITY_1, source])
    return contest.measure([xslrun(contest, stylesheet, source, ours), peer], lambda: check_same(ours, theirs), 10)


def total(contest: Contest, source: Path) -> list[Figure]:
    output = source.with_name("sum.xml")

    def check() -> None:
        expected = sum(map(float, re.findall(r' total="([^"]*)"', source.read_text())))
        found = float(re.findall(r"<result>(.*)</result>", output.read_text())[0])
        if abs(found - expected) > 0.005:
            raise Failure(f"the sum is {found}, and should be {expected}")

    peer = Processes("xmllint --stream", ["xmllint", "--stream", source])
    return contest.measure([xslrun(contest, STREAMING / "sum.xsl", source, output), peer], check, 5)


def rows(contest: Contest) -> Iterator[Row]:
    if not any(contest.wants(f"records/{name}") for name in ("identity", "sum", "tree")):
        return
    source = contest.setting.new_folder() / "orders.xml"
    source.write_bytes(execute(contest.setting.binary("records"), str(SIZE)))
    if contest.wants(name := "records/identity"):
        yield speed_row(name, identity(contest, STREAMING / "identity.xsl", source), 3, "40 MB copy, streamed")
    if contest.wants(name := "records/sum"):
        yield speed_row(name, total(contest, source), 1.5, "40 MB sum, streamed")
    if contest.wants(name := "records/tree"):
        figures = identity(contest, IDENTITY_1, source)
        yield Row(f"{name}, peak memory", figures[0].memory / SIZE, "the file", 2.5, figures, is_ceiling=True)
