"""The lines of the benchmark's table."""

from collections.abc import Sequence
from dataclasses import dataclass

from tests.bench.timing import Figure


@dataclass(frozen=True)
class Row:
    workload: str
    ratio: float
    against: str
    goal: float
    figures: Sequence[Figure] = ()
    is_ceiling: bool = False
    chart_label: str = ""

    @property
    def meets_goal(self) -> bool:
        return self.ratio <= self.goal if self.is_ceiling else self.ratio >= self.goal

    def __str__(self) -> str:
        goal = f"{'ok  ' if self.meets_goal else 'MISS'} {'≤' if self.is_ceiling else '≥'} {self.goal:g}"
        figures = "; ".join(f"{it.name} {milliseconds(it.seconds)} ms, {it.memory / 1e6:.0f} MB" for it in self.figures)
        return f"{self.workload:<36}{self.ratio:>8.2f}× {self.against:<20}{goal:<12}{figures}".rstrip()


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def speed_row(workload: str, figures: Sequence[Figure], goal: float, chart_label: str = "") -> Row:
    """The first figure, which is ours, against the best of the others."""
    best = min(figures[1:], key=lambda figure: figure.seconds)
    return Row(workload, best.seconds / figures[0].seconds, best.name, goal, figures, chart_label=chart_label)
