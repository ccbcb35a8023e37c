"""Lists the functions that xslrun calls for a small page, so that its build can place them together."""

import re
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path

from tests.bench.docbook import HTML, PAGE, as_docbook_4
from tests.peers.setting import DOCBOOK_4, DOCBOOK_5, Setting, add_setting_options, execute, setting_from

LIST = Path("runtime/cli/start-functions.txt")
BUILD = Path("target/symbols")


def build_with_symbols() -> Path:
    unstripped = [f"--config=profile.release{key}.strip=false" for key in ("", ".package.xslrun")]
    execute("cargo", "build", "--release", "--package=xslrun", f"--target-dir={BUILD}", *unstripped)
    return BUILD / "release/xslrun"


def called_functions(setting: Setting, xslrun: Path, package: Path, source: Path) -> set[str]:
    folder = setting.new_folder()
    options = ["--tool=callgrind", "--demangle=no", "--compress-strings=no", f"--callgrind-out-file={folder}/profile"]
    execute("valgrind", *options, xslrun, package, source, "-o", folder / "page.html")
    return set(re.findall(r"^fn=([^'\n]+)", (folder / "profile").read_text(), re.MULTILINE))


def with_aliases(xslrun: Path, names: set[str]) -> set[str]:
    """The linker folds equal functions into one, and may keep any of them."""
    at_address = defaultdict(set)
    for address, name in re.findall(r"^(\w+) [tT] (\S+)$", execute("nm", xslrun).decode(), re.MULTILINE):
        at_address[address].add(name)
    return {name for aliases in at_address.values() if aliases & names for name in aliases}


def pattern(symbol: str) -> str:
    """The hashes in a symbol differ between builds."""
    return re.sub(r"Cs[0-9a-zA-Z]+_", "Cs*_", re.sub(r"17h[0-9a-f]{16}E.*|\.\d+$", "*", symbol))


def main() -> None:
    parser = ArgumentParser(prog="python3 -m tests.bench.start_functions", description=__doc__)
    add_setting_options(parser)
    with setting_from(parser.parse_args()) as setting:
        xslrun, page = build_with_symbols(), setting.sample(PAGE)
        called: set[str] = set()
        for release, source in ((DOCBOOK_5, page), (DOCBOOK_4, as_docbook_4(page, setting.new_folder()))):
            called |= called_functions(setting, xslrun, setting.build_docbook(HTML, release), source)
    patterns = {pattern(symbol) for symbol in with_aliases(xslrun, called) if symbol.startswith(("_ZN", "_R"))}
    LIST.write_text("".join(f"{line}\n" for line in sorted(patterns)))


if __name__ == "__main__":
    main()
