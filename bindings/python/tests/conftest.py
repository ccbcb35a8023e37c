import doctest
import shutil
from pathlib import Path

import pytest

import xslc


def pytest_addoption(parser):
    parser.addoption("--shared", type=Path, help="the folder that holds samples/")
    parser.addoption("--bin", type=Path, default=Path("target/quick"), help="the folder of the built commands")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def binaries(pytestconfig):
    return pytestconfig.getoption("--bin").resolve(strict=True)


@pytest.fixture(scope="session")
def stylesheet():
    def around(declarations):
        return (
            "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' expand-text='yes'"
            " xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:app='urn:app' exclude-result-prefixes='#all'>"
            f"<xsl:output omit-xml-declaration='yes'/><xsl:param name='p'/>\n{declarations}</xsl:stylesheet>"
        )

    return around


@pytest.fixture(scope="session")
def template(stylesheet):
    """Compiles an initial template, which sees the parameter $p."""
    return lambda body, **options: xslc.compile(
        stylesheet(f"<xsl:template name='xsl:initial-template'>{body}</xsl:template>"), **options
    )


@pytest.fixture(scope="session", params=["no", "yes"], ids=["tree", "streamed"])
def identity(stylesheet, request):
    return xslc.compile(stylesheet(f"<xsl:mode on-no-match='shallow-copy' streamable='{request.param}'/>"))


@pytest.fixture
def example_folder(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(repository / "fixtures/example", tmp_path / "example"))


@pytest.fixture
def run_examples(example_folder):
    """Runs the `pycon` blocks of a page as one doctest."""

    def run(page, **names):
        text = page.read_text().replace("```", "\n")
        examples = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
        failed, attempted = doctest.DocTestRunner().run(examples)
        assert attempted > 0 and failed == 0

    return run
