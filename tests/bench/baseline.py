"""Times the benchmark's workloads with two builds of xslc, in alternating runs. Each runs its own packages."""

import shutil
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from tests.bench import docbook, records, scaling
from tests.bench.man_pages import Build
from tests.bench.timing import Contestant, Processes, Warm, alternate
from tests.peers import warm
from tests.peers.setting import DOCBOOK_4, DOCBOOK_5, Setting, add_setting_options, execute, invoice_rules, setting_from
from tests.peers.xsltproc import man_pages


@dataclass
class Workload:
    name: str
    seconds: float
    prepare: Callable[[Setting], Contestant]


def run_package(setting: Setting, package: Path, source: Path) -> Contestant:
    return Processes("xslrun", [setting.binary("xslrun"), package, source, "-o", setting.new_folder() / "result"])


def run_docbook(release: Path, source: Path, setting: Setting) -> Contestant:
    return run_package(setting, setting.build_docbook(docbook.HTML, release), source)


def run_stylesheet(stylesheet: Path, source: Path, setting: Setting) -> Contestant:
    return run_package(setting, setting.build(stylesheet), source)


def from_source(source: Path, setting: Setting) -> Contestant:
    result = setting.new_folder() / "result"
    return Processes("xslc", [setting.binary("xslc"), "run", DOCBOOK_5 / docbook.HTML, source, "-o", result])


def batch(page: Path, setting: Setting) -> Contestant:
    folder = setting.new_folder()
    pages = [Path(shutil.copyfile(page, folder / f"{number}.xml")) for number in range(docbook.BATCH_PAGES)]
    package = setting.build_docbook(docbook.HTML)
    return Processes("-j 2", [setting.binary("xslrun"), package, *pages, "--out-dir", setting.new_folder(), "-j", "2"])


def build_man_pages(setting: Setting) -> Contestant:
    return Build("xslc", [setting.binary("xslc"), "xsltproc"], man_pages(setting), setting.new_folder())


def written(setting: Setting, content: bytes) -> Path:
    path = setting.new_folder() / "source.xml"
    path.write_bytes(content)
    return path


def whole_processes(setting: Setting) -> Iterator[Workload]:
    page = setting.sample(docbook.PAGE)
    guide = setting.sample("linux-pam/doc/sag/Linux-PAM_SAG.xml")
    book = written(setting, execute("xmllint", "--nonet", "--xinclude", "--noent", guide))
    orders = written(setting, execute(setting.binary("records"), str(records.SIZE)))
    yield Workload("page", 3, partial(run_docbook, DOCBOOK_5, page))
    yield Workload("doctype", 3, partial(run_docbook, DOCBOOK_4, docbook.as_docbook_4(page, setting.new_folder())))
    yield Workload("book", 5, partial(run_docbook, DOCBOOK_5, book))
    yield Workload("from-source", 5, partial(from_source, page))
    yield Workload("batch", 6, partial(batch, page))
    yield Workload("man-pages", 10, build_man_pages)
    yield Workload("records/identity", 5, partial(run_stylesheet, records.STREAMING / "identity.xsl", orders))
    yield Workload("records/sum", 5, partial(run_stylesheet, records.STREAMING / "sum.xsl", orders))
    yield Workload("records/tree", 5, partial(run_stylesheet, records.IDENTITY_1, orders))


def in_process(setting: Setting, builds: Sequence[Setting]) -> Iterator[Workload]:
    @cache
    def worker_for(binaries: Path) -> warm.Worker:
        return warm.XslcWorker(next(build for build in builds if build.binaries == binaries))

    def loaded(stylesheet: Path, sources: Sequence[Path], build: Setting) -> Contestant:
        worker = worker_for(build.binaries)
        worker.load(stylesheet)
        return Warm(worker, sources, build.new_folder())

    yield Workload("invoice", 3, partial(loaded, invoice_rules(), setting.invoices()))
    for case in setting.speedo_cases():
        yield Workload(f"speedo/{case.name}", 0.8, partial(loaded, case.stylesheet, [case.source]))
    items = written(setting, scaling.items(10_000))
    for stylesheet in sorted(scaling.STYLESHEETS.glob("*.xsl")):
        yield Workload(f"scaling/{stylesheet.stem}", 0.8, partial(loaded, stylesheet, [items]))
    lines = written(setting, scaling.invoice(setting.sample("invoices/ubl-tc434-example9.xml"), 4000))
    yield Workload("scaling/ubl-lines", 3, partial(loaded, invoice_rules(), [lines]))


def main() -> int:
    parser = ArgumentParser(prog="python3 -m tests.bench.baseline", description=__doc__)
    add_setting_options(parser)
    parser.add_argument("baseline", type=Path, help="the folder of the other build's binaries")
    parser.add_argument("filters", nargs="*", metavar="WORKLOAD", help="any part of a name")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the time spent on each figure")
    arguments = parser.parse_args()

    with setting_from(arguments) as setting:
        builds = [setting, Setting(setting.shared, arguments.baseline.resolve(), setting.scratch)]
        for workload in [*whole_processes(setting), *in_process(setting, builds)]:
            if arguments.filters and not any(part in workload.name for part in arguments.filters):
                continue
            contestants = [workload.prepare(build) for build in builds]
            for contestant in contestants:
                contestant.first_run()
            ours, theirs = alternate(contestants, arguments.effort * workload.seconds)
            print(f"{workload.name:<36} {ours * 1000:9.2f} ms, {ours / theirs:.3f} of the baseline's time", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
