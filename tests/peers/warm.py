"""Processors that stay in memory with their stylesheet compiled.

A worker reads one request a line, with tabs between fields: `load STYLESHEET`, or `run SOURCE OUTPUT COUNT`.
It answers `ok SECONDS` or `error MESSAGE`.
"""

import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

from tests.peers.setting import Failure, Setting, required

WORKERS = Path(__file__).parent / "workers"
SAXON_JAR = Path("/usr/share/java/Saxon-HE.jar")


class Worker:
    def __init__(self, name: str, *command: str | Path) -> None:
        self.name = name
        self.command = command

    @cached_property
    def process(self) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        return subprocess.Popen(self.command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)

    def ask(self, *request: object) -> float:
        assert self.process.stdin and self.process.stdout
        print(*request, sep="\t", file=self.process.stdin, flush=True)
        status, _, answer = self.process.stdout.readline().strip().partition("\t")
        if status != "ok":
            raise Failure(f"{self.name}: {answer or 'the worker has ended'}")
        return float(answer)

    def load(self, stylesheet: Path) -> None:
        self.ask("load", stylesheet)

    def run(self, source: Path, output: Path, count: int = 1) -> float:
        return self.ask("run", source, output, count)

    def forget_peak_memory(self) -> None:
        Path(f"/proc/{self.process.pid}/clear_refs").write_text("5")

    def peak_memory(self) -> int:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[0]) * 1024


class XslcWorker(Worker):
    def __init__(self, setting: Setting) -> None:
        super().__init__("xslc", setting.binary("warm"))
        self.setting = setting

    def load(self, stylesheet: Path) -> None:
        super().load(self.setting.build(stylesheet))


def xslc_in_python() -> Worker:
    """It loads a package, and not a stylesheet."""
    return Worker("xslc", sys.executable, WORKERS / "in_python.py", "xslc")


def libxslt() -> Worker:
    return Worker("libxslt", sys.executable, WORKERS / "in_python.py", "libxslt")


def saxonc() -> Worker:
    return Worker("SaxonC", sys.executable, WORKERS / "in_python.py", "saxonc")


def saxon_on_jvm() -> Worker:
    return Worker("Saxon JVM", "java", "-cp", required(SAXON_JAR), WORKERS / "Warm.java")
