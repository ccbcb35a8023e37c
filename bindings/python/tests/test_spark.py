"""Real Spark, in local mode, against the command line."""

import json
import os
import runpy
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pyspark.cloudpickle
import pytest
from pyspark.errors import PythonException
from pyspark.sql import SparkSession

import xslc
from xslc.spark import transform_column, transform_files

RULES = distribution("factur-x").locate_file("facturx/xsd_and_schematron/ubl-2.1/EN16931-UBL-validation.xslt")
FAULTS = {
    7: lambda text: text[: len(text) // 2],
    31: lambda text: b"",
    55: lambda text: text.replace(b"</cbc:PayableAmount>", b" crowns</cbc:PayableAmount>"),
    79: lambda text: text.replace(b"<cbc:ID>", b"<cbc:ID>\xff", 1),
}


@pytest.fixture(scope="module")
def spark():
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    with builder.config("spark.driver.host", "127.0.0.1").getOrCreate() as session:
        yield session


@pytest.fixture(scope="module")
def invoices(pytestconfig, tmp_path_factory):
    """1,000 that all differ, 40 of them broken."""
    samples = [
        path.read_bytes() for path in sorted((pytestconfig.getoption("--shared") / "samples/invoices").glob("*.xml"))
    ]
    folder = tmp_path_factory.mktemp("invoices")
    for number in range(1000):
        text = samples[number % len(samples)].replace(b"<cbc:ID>", b"<cbc:ID>%d-" % number, 1)
        if number % 3 == 0:
            text = text.replace(b"<cbc:DocumentCurrencyCode>", b"<cbc:DocumentCurrencyCode>Q")
        (folder / f"invoice {number}.xml").write_bytes(FAULTS.get(number % 100, bytes)(text))
    return folder


def test_a_folder_gives_the_results_and_errors_of_the_command_line(spark, invoices, binaries, tmp_path):
    package, results = tmp_path / "rules.xslp", tmp_path / "results"
    subprocess.run([binaries / "xslc", "build", RULES, "-o", package], check=True, capture_output=True)
    sources = sorted(invoices.iterdir())
    batch = [binaries / "xslrun", package, *sources, "--sandbox", "--out-dir", results, "--error-format", "json"]
    complaints = [json.loads(line) for line in subprocess.run(batch, capture_output=True).stderr.splitlines()]

    rows = {Path(row.path).name: row for row in transform_files(spark, xslc.load(package), str(invoices)).collect()}
    assert len(rows) == 1000
    good = {name: row.result.encode() for name, row in rows.items() if row.error is None}
    assert good == {path.name: path.read_bytes() for path in results.iterdir()}
    assert sum(b'id="BR-CL-04"' in result for result in good.values()) > 300
    bad = {name: row for name, row in rows.items() if row.error}
    assert set(bad) == {f"invoice {number}.xml" for number in range(1000) if number % 100 in FAULTS}
    assert all(row.result is None for row in bad.values())
    reported = sorted((row.error.code, row.error.line or 0, row.error.column or 0) for row in bad.values())
    assert reported == sorted((it["code"], it["line"] or 0, it["column"] or 0) for it in complaints)


def test_a_column_is_transformed_once_and_the_package_is_not_in_the_tasks(spark, stylesheet):
    padding = os.urandom(500_000).hex()
    body = f"<xsl:message/>{{. * $p}} {{base-uri()}}<xsl:if test='. = 0'>{padding}</xsl:if>"
    package = xslc.compile(stylesheet(f"<xsl:template match='/'>{body}</xsl:template>"))
    documents = [("urn:a", "<a>2</a>"), ("urn:b", "<a>"), ("urn:c", None), ("urn:d", "<a>x</a>")]
    frame, runs = spark.createDataFrame(documents, "id string, xml string"), spark.sparkContext.accumulator(0)
    options = {"uri": "id", "result": "a.b", "parameters": {"p": 3}, "on_message": lambda _: runs.add(1)}
    for column in ["xml", frame.xml.cast("binary")]:
        done = transform_column(frame, package, column, **options)
        assert done.columns == ["id", "xml", "a.b", "error"]
        rows = done.collect()
        assert [row["a.b"] for row in rows] == ["6 urn:a", None, None, None]
        assert [row.error and row.error.code for row in rows] == [None, "FODC0002", None, "FORG0001"]
    runs.value = 0
    assert len(done.where("error is not null").collect()) == 2
    assert runs.value == 2
    task = pyspark.cloudpickle.dumps(xslc.spark._Job(spark, package, {}))
    assert len(task) < 10_000 < len(package.to_bytes())


def test_mistakes_of_the_caller_are_not_blamed_on_documents(spark, identity):
    frame = spark.createDataFrame([(1, "<a/>")], "error int, xml string")
    with pytest.raises(ValueError, match="already a column named error"):
        transform_column(frame, identity, "xml")
    with pytest.raises(TypeError, match="not int"):
        transform_column(frame, identity, "error")
    with pytest.raises(PythonException, match="UsageError"):
        transform_column(frame, identity, "xml", error="fault", parameters={"a b": 1}).collect()


def test_the_manual(spark, repository, run_examples):
    run_examples(repository / "docs/spark.md", spark=spark)


def test_the_example_job(repository, invoices, spark, tmp_path):
    xslc.compile(Path(RULES)).save(package := tmp_path / "rules.xslp")
    job = runpy.run_path(str(repository / "examples/spark/check_invoices.py"))
    job["check"](spark, package, f"{invoices}/invoice ?.xml", str(tmp_path / "findings"))
    rows = {Path(row.path).stem: row for row in spark.read.parquet(str(tmp_path / "findings")).collect()}
    assert (rows["invoice 1"].broken_rules, rows["invoice 1"].error) == ([], None)
    assert "BR-CL-04" in rows["invoice 3"].broken_rules
    assert rows["invoice 7"].error.line > 1
