"""The shell commands that the README and the manual show, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

TOTAL = '<customer name="Lindqvist">106.25</customer>'
DOCBOOK = "/usr/share/xml/docbook/stylesheet/docbook-xsl-ns"
MESON_BUILD = """project('report')
run_command(find_program('xsltproc'), '-o', 'meson.xml', 'report.xsl', 'orders.xml', check: true)
"""


@pytest.fixture
def blocks(repository):
    return lambda page, language="sh": re.findall(f"```{language}\n(.*?)```", (repository / page).read_text(), re.S)


@pytest.fixture
def shell(binaries, example_folder):
    environment = {
        **os.environ,
        "PATH": f"{binaries}:{Path(sys.executable).parent}:{os.environ['PATH']}",
        "CLASSPATH": "/usr/share/java/Saxon-HE.jar",
        "XSLC_CACHE": "off",
    }
    return lambda commands: subprocess.check_output(["bash", "-euc", "".join(commands)], env=environment, text=True)


def assert_reports(*names):
    assert [name for name in names if TOTAL not in Path(name).read_text()] == []


def test_the_readme(repository, binaries, blocks, shell):
    Path("fixtures").symlink_to(repository / "fixtures")
    Path("target").mkdir()
    Path("target/quick").symlink_to(binaries)
    # The commands are built already.
    output = shell(["cargo() { true; }\n", blocks("README.md")[0]])
    assert TOTAL in output and output.strip() in (repository / "README.md").read_text()


def test_the_page_on_commands(repository, blocks, shell):
    Path("pages").mkdir()
    for copy in ["data.xml", "pages/a.xml", "pages/b.xml"]:
        shutil.copy("orders.xml", copy)
    for library in ["greetings.xsl", "greeter.xsl"]:
        shutil.copy(repository / "fixtures/commands" / library, library)
    Path("docbook-xsl-ns").symlink_to(DOCBOOK)
    Path("guide.xml").write_text("<chapter xmlns='http://docbook.org/ns/docbook'><title>Tee</title><para/></chapter>")
    shell(["xslc build report.xsl -o page.xslp\n", *blocks("docs/cli.md")])
    assert_reports("report.html", "site/a.xml", "site/b.xml")
    assert b"Kapitel" in Path("guide.html").read_bytes() and Path("greeter.xslp").exists()


def test_the_makefile(blocks, shell):
    Path("Makefile").write_text(*blocks("docs/cli.md", "make"))
    assert TOTAL in shell(["make && make --question && xslrun report.xslp orders.xml"])


def test_the_page_on_security(blocks, shell):
    shell(["xslc build report.xsl -o rules.xslp; cp orders.xml upload.xml\n", *blocks("docs/security.md")])
    assert_reports("result.xml")


def test_make_and_meson_take_xslc_for_xsltproc(blocks, shell):
    # The stylesheet is XSLT 3.0, so xsltproc itself cannot give this result.
    Path("Makefile").write_text("XSLTPROC = xsltproc\nmake.xml:\n\t$(XSLTPROC) -o $@ report.xsl orders.xml\n")
    Path("meson.build").write_text(MESON_BUILD)
    shell(blocks("docs/from-xsltproc.md"))
    assert_reports("make.xml", "meson.xml")


def test_saxon_and_xslc_agree(blocks, shell):
    shell(blocks("docs/from-saxon.md"))
    results = [Path(name).read_text() for name in ["saxon.xml", "once.xml", "often.xml", "reports/orders.xml"]]
    [canonical] = {etree.canonicalize(result, strip_text=True) for result in results}
    assert TOTAL in canonical
