"""Compares the results of xslc with those of xsltproc and SaxonC, on real stylesheets and documents."""

import sys
from argparse import ArgumentParser

from tests.peers import build_tools, differential, docbook, encodings, packages, saxon, xsltproc
from tests.peers.setting import Failure, add_setting_options, setting_from

GROUPS = [
    build_tools.checks,
    differential.checks,
    docbook.checks,
    encodings.checks,
    packages.checks,
    saxon.checks,
    xsltproc.checks,
]


def main() -> int:
    parser = ArgumentParser(prog="python3 -m tests.peers", description=__doc__)
    add_setting_options(parser)
    parser.add_argument("filter", nargs="?", default="", help="run only the checks whose names contain this")
    arguments = parser.parse_args()

    with setting_from(arguments) as setting:
        checks = [check for group in GROUPS for check in group(setting) if arguments.filter in check.name]
        if not checks:
            raise Failure("there are no such checks")
        failed = 0
        for check in checks:
            try:
                check.run()
            except Failure as failure:
                print(f"{check.name}: {failure}", flush=True)
                failed += 1
    print(f"peers: {len(checks) - failed} passed, {failed} failed")
    return int(failed > 0)


try:
    sys.exit(main())
except Failure as missing:
    sys.exit(f"error: {missing}")
