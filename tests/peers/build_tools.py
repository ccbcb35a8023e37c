"""`--depfile`, as Make and Ninja read it."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from shlex import quote

from tests.peers.check import Check
from tests.peers.setting import Failure, Setting, execute

AWKWARD_NAMES = ["plain", "two words", "number #1", "cost $5", "$(a) #b $$ c", "é+,@ (1) [2]"]
STYLESHEET = '<stylesheet version="3.0" xmlns="http://www.w3.org/1999/XSL/Transform">{}</stylesheet>'


def makefile(package: str, command: str) -> tuple[str, str]:
    target = package.replace("$", "$$").replace(" ", r"\ ").replace("#", r"\#")
    return "Makefile", f"{target}: main.xsl\n\t{command.replace('$', '$$')}\n-include main.d\n"


def ninja_file(package: str, command: str) -> tuple[str, str]:
    rule = f"rule xslc\n  command = {command.replace('$', '$$')}\n  depfile = main.d\n"
    return "build.ninja", f"{rule}build {package.replace('$', '$$').replace(' ', '$ ')}: xslc main.xsl\n"


@dataclass
class Build:
    tool: str
    folder: Path

    def expect(self, builds: int, event: str) -> None:
        execute(self.tool, folder=self.folder)
        if (counted := len((self.folder / "builds").read_text())) != builds:
            raise Failure(f"after {event} there have been {counted} builds, not {builds}")
        # Longer than a tick of the file system's clock.
        time.sleep(0.05)


def rebuilds_when_needed(setting: Setting, tool: str, name: str) -> None:
    folder = setting.new_folder()
    module, data, package = folder / name / f"{name}.xsl", folder / f"{name}.txt", folder / f"{name}.xslp"
    module.parent.mkdir()
    module.write_text(STYLESHEET.format(""))
    data.write_text("data")
    (folder / "main.xsl").write_text(STYLESHEET.format(f'<import href="{module.as_uri()}"/>'))
    options = f"--embed {quote(data.name)} -o {quote(package.name)} --depfile main.d"
    command = f"{quote(str(setting.binary('xslc')))} build main.xsl {options} && echo >> builds"
    file, text = (makefile if tool == "make" else ninja_file)(package.name, command)
    (folder / file).write_text(text)

    expect = Build(tool, folder).expect
    expect(1, "the first run")
    expect(1, "no change")
    for builds, changed in enumerate([module, data], 2):
        os.utime(changed)
        expect(builds, f"a change to {changed.name}")
        expect(builds, "no change")
    (folder / "main.xsl").write_text(STYLESHEET.format(""))
    module.unlink()
    expect(4, "the removal of a module")


def notices_new_files(setting: Setting, tool: str) -> None:
    """The package is written into the very folder that it embeds."""
    folder = setting.new_folder()
    (folder / "data" / "more").mkdir(parents=True)
    (folder / "main.xsl").write_text(STYLESHEET.format(""))
    options = "--embed data -o data/a.xslp --depfile main.d"
    command = f"{quote(str(setting.binary('xslc')))} build main.xsl {options} && echo >> builds"
    file, text = (makefile if tool == "make" else ninja_file)("data/a.xslp", command)
    (folder / file).write_text(text)
    build = Build(tool, folder)
    build.expect(1, "the first run")
    build.expect(1, "no change")
    (folder / "data" / "more" / "100%.txt").write_text("new")
    build.expect(2, "a new file")
    moved = Build(tool, folder.rename(folder.with_name(f"{folder.name}-moved")))
    moved.expect(2, "moving the folder")
    os.utime(moved.folder / "data" / "more" / "100%.txt")
    moved.expect(3, "a change in the moved folder")


def checks(setting: Setting) -> Iterator[Check]:
    for tool in ("make", "ninja"):
        for name in AWKWARD_NAMES:
            yield Check(f"depfile/{tool}/{name}", partial(rebuilds_when_needed, setting, tool, name))
        yield Check(f"depfile/{tool}/new files", partial(notices_new_files, setting, tool))
