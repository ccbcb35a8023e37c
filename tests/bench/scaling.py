"""How time grows when the input is ten times the size."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from lxml import etree

from tests.bench.contest import Contest
from tests.bench.report import Row
from tests.bench.timing import Warm
from tests.peers.results import check_same, layout_aside
from tests.peers.setting import invoice_rules

STYLESHEETS = Path(__file__).parent / "scaling"
MOST_GROWTH = 13


def items(count: int) -> bytes:
    lines = (f'<item id="i{n}" next="i{(n * 7 + 1) % count}" group="g{n % (count // 5)}"/>' for n in range(count))
    return f"<items>{''.join(lines)}</items>".encode()


def invoice(model: Path, lines: int) -> bytes:
    root = etree.parse(model).getroot()
    line = root.find("{*}InvoiceLine")
    for number in range(2, lines + 1):
        root.append(deepcopy(line))
        root[-1].find("{*}ID").text = str(number)
    return bytes(etree.tostring(root))


def growth(contest: Contest, name: str, stylesheet: Path, generate: Callable[[int], bytes], size: int) -> Row:
    setting, reference = contest.setting, contest.saxons[0]
    folder = setting.new_folder()
    small, large = (folder / f"{count}.xml" for count in (size, 10 * size))
    small.write_bytes(generate(size))
    large.write_bytes(generate(10 * size))
    contest.xslc.load(stylesheet)
    contestants = [Warm(contest.xslc, [source], setting.new_folder()) for source in (small, large)]

    def check() -> None:
        # The peer is quadratic on some of these, so it sees only the smaller input.
        reference.load(stylesheet)
        reference.run(small, folder / "expected")
        check_same(contestants[0].output(small), folder / "expected", layout_aside)

    before, after = contest.measure(contestants, check, seconds=1.5)
    figures = [replace(before, name=f"{size}:"), replace(after, name=f"{10 * size}:")]
    return Row(name, after.seconds / before.seconds, "a tenth of the size", MOST_GROWTH, figures, is_ceiling=True)


def rows(contest: Contest) -> Iterator[Row]:
    for stylesheet in sorted(STYLESHEETS.glob("*.xsl")):
        if contest.wants(name := f"scaling/{stylesheet.stem}"):
            yield growth(contest, name, stylesheet, items, 1000)
    if contest.wants(name := "scaling/ubl-lines"):
        model = contest.setting.sample("invoices/ubl-tc434-example9.xml")
        yield growth(contest, name, invoice_rules(), lambda lines: invoice(model, lines), 400)
