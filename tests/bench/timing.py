"""Contestants, and their times over alternating runs."""

import os
import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from tests.peers.setting import Failure, execute
from tests.peers.warm import Worker

SILENCE = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
LEAST_ROUNDS = 3
MOST_ROUNDS = 200


class Contestant(Protocol):
    @property
    def name(self) -> str: ...

    def first_run(self) -> int:
        """Does the work once, leaving its result to be checked. Gives the peak memory in bytes."""

    def time(self) -> float:
        """The seconds that the work takes."""


class Processes:
    """Whole processes, all started at once."""

    def __init__(self, name: str, *commands: Sequence[str | Path]) -> None:
        self.name = name
        self.commands = [[str(word) for word in command] for command in commands]

    def first_run(self) -> int:
        # A child of this process would be charged with this process's memory.
        measured = (execute("time", "-f", "%M", "-o", "/dev/stdout", *command) for command in self.commands)
        return sum(int(output.split()[-1]) * 1024 for output in measured)

    def time(self) -> float:
        environment = dict(os.environb)
        started = time.perf_counter()
        children = [os.posix_spawnp(words[0], words, environment, file_actions=SILENCE) for words in self.commands]
        statuses = [os.waitpid(child, 0)[1] for child in children]
        seconds = time.perf_counter() - started
        if any(statuses):
            raise Failure(f"{self.name} failed while it was timed")
        return seconds


@dataclass
class Warm:
    """A worker's mean time for one source. Its memory includes what earlier work has left in it."""

    worker: Worker
    sources: Sequence[Path]
    folder: Path
    sample_seconds: float = 0.02
    count: int = 1

    @property
    def name(self) -> str:
        return self.worker.name

    def output(self, source: Path) -> Path:
        return self.folder / source.name

    def first_run(self) -> int:
        self.worker.forget_peak_memory()
        self.time()
        return self.worker.peak_memory()

    def time(self) -> float:
        seconds = sum(self.worker.run(source, self.output(source), self.count) for source in self.sources) / self.count
        self.count = max(1, min(4 * self.count, int(self.sample_seconds / seconds)))
        return seconds / len(self.sources)


@dataclass(frozen=True)
class Figure:
    name: str
    seconds: float
    memory: int


@contextmanager
def one_core() -> Iterator[None]:
    """Processes that start meanwhile all take the same core, and so meet the same load from the machine's host."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def warm_up(contestant: Contestant, seconds: float) -> None:
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        contestant.time()


def alternate(contestants: Sequence[Contestant], seconds: float) -> list[float]:
    """The median time of each, over as many rounds as fit."""
    rounds: list[list[float]] = []
    deadline = time.perf_counter() + seconds
    while len(rounds) < LEAST_ROUNDS or (time.perf_counter() < deadline and len(rounds) < MOST_ROUNDS):
        rounds.append([contestant.time() for contestant in contestants])
    return [statistics.median(times) for times in zip(*rounds, strict=True)]
