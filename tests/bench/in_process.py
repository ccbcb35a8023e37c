"""The workloads in which every processor is warm: the invoice rules and XT-Speedo."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import geometric_mean

from tests.bench.contest import Contest
from tests.bench.report import Row, speed_row
from tests.peers.setting import Failure, invoice_rules


def invoice_rows(contest: Contest) -> Iterator[Row]:
    if contest.wants(name := "invoice"):
        figures = contest.measure_warm(invoice_rules(), contest.setting.invoices(), contest.saxons, seconds=8)
        yield replace(speed_row(name, figures[:2], 4, "EN 16931 invoice rules, warm"), figures=figures)


def speedo_rows(contest: Contest) -> Iterator[Row]:
    cases, ratios = contest.setting.speedo_cases(), []
    for case in cases:
        if contest.wants(name := f"speedo/{case.name}"):
            peers = [*contest.saxons, *([contest.libxslt] if case.is_version_1 else [])]
            try:
                row = speed_row(name, contest.measure_warm(case.stylesheet, [case.source], peers, seconds=0.8), 0.8)
            except Failure as failure:
                raise Failure(f"{name}: {failure}") from failure
            ratios.append(row.ratio)
            yield row
    if len(ratios) > 1:
        label = f"XT-Speedo, mean of {len(ratios)} cases, warm"
        yield Row(f"speedo, geometric mean of {len(ratios)}", geometric_mean(ratios), "best peer", 2, chart_label=label)
