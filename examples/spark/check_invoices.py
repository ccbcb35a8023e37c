"""Lists the Schematron rules that each invoice breaks: spark-submit check_invoices.py RULES.xslp INVOICES OUTPUT"""

import sys
from pathlib import Path

from pyspark.sql import SparkSession, functions

import xslc
from xslc.spark import transform_files

FAILED_RULES = "//*[local-name() = 'failed-assert']/@id"


def check(spark: SparkSession, rules: Path, invoices: str, output: str) -> None:
    reports = transform_files(spark, xslc.load(rules), invoices, timeout=30)
    broken_rules = functions.xpath("result", functions.lit(FAILED_RULES)).alias("broken_rules")
    reports.select("path", broken_rules, "error").write.parquet(output)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    check(SparkSession.builder.getOrCreate(), Path(sys.argv[1]), sys.argv[2], sys.argv[3])
