"""Times each workload beside its peers, in alternating runs, once their results are seen to agree."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from tests.bench import docbook, from_python, in_process, man_pages, records, scaling
from tests.bench.chart import chart
from tests.bench.contest import Contest
from tests.peers.setting import Failure, add_setting_options, setting_from

GROUPS = [
    docbook.rows,
    man_pages.rows,
    in_process.invoice_rows,
    in_process.speedo_rows,
    from_python.rows,
    records.rows,
    scaling.rows,
]
WORKLOADS = (
    "page, doctype, book, from-source, batch, man-pages, invoice, speedo/CASE, python/NAME, records/NAME, scaling/NAME"
)


def main() -> int:
    parser = ArgumentParser(prog="python3 -m tests.bench", description=__doc__)
    add_setting_options(parser)
    parser.add_argument("filters", nargs="*", metavar="WORKLOAD", help=f"any part of a name: {WORKLOADS}")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the time spent on each figure")
    parser.add_argument("--no-jvm", action="store_true", help="leave out Saxon on the JVM, which is slow to warm up")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="draw the main ratios in this file")
    arguments = parser.parse_args()

    rows, has_failed = [], False
    with setting_from(arguments) as setting:
        contest = Contest(setting, arguments.filters, arguments.effort, has_jvm=not arguments.no_jvm)
        for group in GROUPS:
            try:
                for row in group(contest):
                    print(row, flush=True)
                    rows.append(row)
            except Failure as failure:
                print(f"error: {failure}", file=sys.stderr)
                has_failed = True
    if not rows and not has_failed:
        parser.error(f"there is no such workload; there are {WORKLOADS}")
    if arguments.chart and (charted := [row for row in rows if row.chart_label]):
        arguments.chart.write_text(chart(charted))
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
