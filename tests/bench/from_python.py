"""The installed Python package, warm: against the peers' own Python packages, and on threads against processes."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from tests.bench.contest import Contest
from tests.bench.docbook import HTML, PAGE
from tests.bench.report import Row, speed_row
from tests.bench.timing import Figure
from tests.peers import warm
from tests.peers.setting import DOCBOOK_5, Failure, invoice_rules

SHARE_SECONDS = 0.15


@cache
def loaded(package: Path) -> Callable[[Path], bytes]:
    """Threads share the package, and each process loads its own."""
    # Imported here, so that the other workloads need no wheel.
    import xslc

    return xslc.load(package).transform_to_bytes


def share_of_work(package: Path, sources: list[Path], rounds: int) -> tuple[list[bytes], int]:
    """The results of the last round, and the peak memory of the process."""
    transform = loaded(package)
    for _ in range(rounds):
        results = [transform(source) for source in sources]
    return results, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


@dataclass
class Pair:
    """Two workers, each with the same share. The time is for one document."""

    name: str
    pool: Executor
    package: Path
    sources: list[Path]
    rounds: int

    def work(self) -> list[tuple[list[bytes], int]]:
        return list(self.pool.map(share_of_work, [self.package] * 2, [self.sources] * 2, [self.rounds] * 2))

    def first_run(self) -> int:
        memories = [memory for _, memory in self.work()]
        return sum(memories) if isinstance(self.pool, ProcessPoolExecutor) else max(memories)

    def time(self) -> float:
        started = time.perf_counter()
        self.work()
        return (time.perf_counter() - started) / (2 * self.rounds * len(self.sources))


def threads_and_processes(contest: Contest, package: Path, sources: list[Path]) -> list[Figure]:
    expected, _ = share_of_work(package, sources, 3)
    started = time.perf_counter()
    share_of_work(package, sources, 1)
    rounds = max(1, int(SHARE_SECONDS / (time.perf_counter() - started)))
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        pools: dict[str, Executor] = {"two threads": threads, "two processes": processes}
        pairs = [Pair(name, pool, package, sources, rounds) for name, pool in pools.items()]

        def check() -> None:
            if any(results != expected for pair in pairs for results, _ in pair.work()):
                raise Failure("threads or processes give other results than one thread")

        return contest.measure(pairs, check, seconds=10, warm_up_seconds=10)


def wants(contest: Contest, workload: str) -> bool:
    if contest.wants(workload) and not find_spec("xslc"):
        raise Failure(f"{workload} needs the Python package: install it with `target/peers/bin/pip install .`")
    return contest.wants(workload)


def rows(contest: Contest) -> Iterator[Row]:
    setting, ours = contest.setting, warm.xslc_in_python()
    workloads: dict[str, tuple[Path, list[Path], warm.Worker, Callable[[], Path]]] = {
        "page": (DOCBOOK_5 / HTML, [setting.sample(PAGE)], contest.libxslt, lambda: setting.build_docbook(HTML)),
        "invoice": (invoice_rules(), setting.invoices(), contest.saxons[0], lambda: setting.build(invoice_rules())),
    }
    for workload, (stylesheet, sources, peer, build) in workloads.items():
        if wants(contest, name := f"python/{workload}"):
            yield speed_row(name, contest.measure_warm(stylesheet, sources, [peer], 5, (ours, build())), 1)
        if wants(contest, name := f"python/threads/{workload}"):
            yield speed_row(name, threads_and_processes(contest, build(), sources), 0.9)
