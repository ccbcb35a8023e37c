"""The examples and commands that the manual shows."""

import os
import re
import subprocess
from pathlib import Path

from lxml import etree


def test_the_page_on_python(repository, run_examples):
    run_examples(repository / "docs/python.md")


def test_saxon_and_xslc_agree_in_python(repository, run_examples):
    run_examples(repository / "docs/from-saxon.md")


def test_saxon_and_xslc_agree_on_the_command_line(repository, binaries, example_folder):
    blocks = re.findall(r"```sh\n(.*?)```", (repository / "docs/from-saxon.md").read_text(), re.DOTALL)
    paths = {"PATH": f"{binaries}:{os.environ['PATH']}", "CLASSPATH": "/usr/share/java/Saxon-HE.jar"}
    subprocess.run(["bash", "-euc", "".join(blocks)], env={**os.environ, **paths, "XSLC_CACHE": "off"}, check=True)
    results = [Path(name).read_text() for name in ["saxon.xml", "once.xml", "often.xml", "reports/orders.xml"]]
    [canonical] = {etree.canonicalize(result, strip_text=True) for result in results}
    assert "106.25" in canonical
