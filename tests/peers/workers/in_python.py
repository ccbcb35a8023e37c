"""The Python package of xslc, SaxonC, and libxslt through lxml, behind the protocol of warm.py."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

Run = Callable[[str, str], None]
Load = Callable[[str], Run]


def own() -> Load:
    import xslc

    def load(package: str) -> Run:
        transform = xslc.load(package).transform_to_file
        return lambda source, output: transform(Path(source), output)

    return load


def libxslt() -> Load:
    from lxml import etree

    def load(stylesheet: str) -> Run:
        transform = etree.XSLT(etree.parse(stylesheet))

        def run(source: str, output: str) -> None:
            with open(output, "wb") as file:
                file.write(transform(etree.parse(source)))

        return run

    return load


def saxonc() -> Load:
    from saxonche import PySaxonProcessor

    processor = PySaxonProcessor(license=False)

    def load(stylesheet: str) -> Run:
        executable = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=stylesheet)

        def run(source: str, output: str) -> None:
            executable.transform_to_file(source_file=source, output_file=output)

        return run

    return load


def serve(load: Load) -> None:
    run: Run
    for request in sys.stdin:
        verb, *arguments = request.rstrip("\n").split("\t")
        started = time.perf_counter()
        try:
            if verb == "load":
                run = load(arguments[0])
            else:
                source, output, count = arguments
                for _ in range(int(count)):
                    run(source, output)
            print(f"ok\t{time.perf_counter() - started}", flush=True)
        except Exception as error:
            print("error\t" + str(error).replace("\n", " "), flush=True)


if __name__ == "__main__":
    serve({"xslc": own, "libxslt": libxslt, "saxonc": saxonc}[sys.argv[1]]())
