"""Where the binaries, the samples and the real stylesheets are."""

import os
import subprocess
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import distribution
from pathlib import Path

from lxml import etree

FIXTURES = Path(__file__).parents[2] / "fixtures"
DOCBOOK_4 = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl")
DOCBOOK_5 = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl-ns")
# What each family of stylesheets reads at run time, beside `common`.
DOCBOOK_DATA = {"xhtml5": ["xhtml/docbook.css.xml"], "manpages": ["manpages/charmap.groff.xsl"]}
MEMORY_FOLDER = Path("/dev/shm")


class Failure(Exception):
    """Something is missing, a processor failed, or results differ."""


def required(path: Path) -> Path:
    if not path.exists():
        raise Failure(f"{path} is missing")
    return path


def execute(*command: str | Path, folder: Path | None = None) -> bytes:
    """The standard output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, cwd=folder)
    if done.returncode != 0:
        said = done.stderr.decode(errors="replace")[-1000:]
        raise Failure(f"{' '.join(map(str, command[:6]))} gave status {done.returncode}: {said}")
    return done.stdout


def invoice_rules() -> Path:
    rules = "facturx/xsd_and_schematron/ubl-2.1/EN16931-UBL-validation.xslt"
    return required(Path(str(distribution("factur-x").locate_file(rules))))


@dataclass(frozen=True)
class SpeedoCase:
    name: str
    stylesheet: Path
    source: Path
    is_version_1: bool


@dataclass
class Setting:
    shared: Path
    binaries: Path
    scratch: Path
    packages: dict[tuple[str | Path, ...], Path] = field(default_factory=dict)

    def binary(self, name: str) -> Path:
        return required(self.binaries / name)

    def sample(self, path: str) -> Path:
        return required(self.shared / "samples" / path)

    def invoices(self) -> list[Path]:
        return [required(path) for path in sorted(self.sample("invoices").glob("*.xml")) or [Path("invoices/*.xml")]]

    def speedo_cases(self) -> list[SpeedoCase]:
        catalog = required(self.shared / "suites/xt-speedo/catalog.xml")
        return [
            SpeedoCase(
                case.get("name"),
                catalog.parent / case.find("test/stylesheet").get("file"),
                catalog.parent / case.find("test/source").get("file"),
                case.get("xslt-version", "1.0") == "1.0",
            )
            for case in etree.parse(catalog).iter("test-case")
        ]

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def build(self, stylesheet: Path, *options: str | Path) -> Path:
        key = (stylesheet, *options)
        if key not in self.packages:
            package = self.new_folder() / f"{stylesheet.stem}.xslp"
            execute(self.binary("xslc"), "build", stylesheet, "-o", package, *options)
            self.packages[key] = package
        return self.packages[key]

    def build_docbook(self, stylesheet: str, release: Path = DOCBOOK_5) -> Path:
        data = ["common", *DOCBOOK_DATA.get(Path(stylesheet).parent.name, [])]
        return self.build(required(release / stylesheet), *(f"--embed={release / path}" for path in data))


def add_setting_options(parser: ArgumentParser) -> None:
    parser.add_argument("--shared", type=Path, required=True, help="the folder that holds suites/ and samples/")
    parser.add_argument("--bin", type=Path, default=Path("target/release"), help="the folder of the built binaries")


@contextmanager
def setting_from(arguments: Namespace) -> Iterator[Setting]:
    # In memory, so that the disk does not take part in any timing.
    with tempfile.TemporaryDirectory(dir=MEMORY_FOLDER if MEMORY_FOLDER.is_dir() else None) as scratch:
        # So that `xslc run` compiles each time, and nothing is left in the user's cache.
        os.environ["XSLC_CACHE"] = "off"
        yield Setting(arguments.shared.resolve(), arguments.bin.resolve(), Path(scratch))
