"""What all workloads share: results are checked first, and only then timed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from tests.bench.timing import Contestant, Figure, Warm, alternate, warm_up
from tests.peers import warm
from tests.peers.results import check_same, layout_aside
from tests.peers.setting import Failure, Setting


class Contest:
    def __init__(self, setting: Setting, filters: Sequence[str], effort: float, has_jvm: bool) -> None:
        self.setting = setting
        self.filters = filters
        self.effort = effort
        self.libxslt = warm.libxslt()
        self.saxons = [warm.saxonc(), *([warm.saxon_on_jvm()] if has_jvm else [])]

    @cached_property
    def xslc(self) -> warm.Worker:
        return warm.XslcWorker(self.setting)

    def wants(self, workload: str) -> bool:
        return not self.filters or any(part in workload for part in self.filters)

    def measure(
        self, contestants: Sequence[Contestant], check: Callable[[], None], seconds: float, warm_up_seconds: float = 0
    ) -> list[Figure]:
        memories = [contestant.first_run() for contestant in contestants]
        check()
        for contestant in contestants:
            # Only the JVM compiles as it goes.
            warm_up(contestant, self.effort * warm_up_seconds * (1 if "JVM" in contestant.name else 0.1))
        times = alternate(contestants, self.effort * seconds)
        return [Figure(it.name, time, memory) for it, time, memory in zip(contestants, times, memories, strict=True)]

    def measure_warm(
        self,
        stylesheet: Path,
        sources: Sequence[Path],
        peers: Sequence[warm.Worker],
        seconds: float,
        own: tuple[warm.Worker, Path] | None = None,
    ) -> list[Figure]:
        """The first peer is the reference. Another that differs, as XSLT 1.0 does on numbers, is timed but marked."""
        own_worker, own_input = own or (self.xslc, stylesheet)
        contestants = [Warm(worker, sources, self.setting.new_folder()) for worker in [own_worker, *peers]]
        ours, reference = contestants[:2]
        for contestant in contestants:
            contestant.worker.load(own_input if contestant is ours else stylesheet)

        def check(peer: Warm) -> None:
            for source in sources:
                check_same(ours.output(source), peer.output(source), layout_aside)

        figures = self.measure(contestants, lambda: check(reference), seconds, warm_up_seconds=seconds)
        for index in range(2, len(contestants)):
            try:
                check(contestants[index])
            except Failure:
                figures[index] = replace(figures[index], name=f"{figures[index].name} (differs)")
        return figures
