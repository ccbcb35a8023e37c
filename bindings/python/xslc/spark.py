"""Applies a package to many documents with PySpark. A bad document gets an error in its row, and the job goes on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from pyspark.sql import Column, DataFrame, SparkSession, functions
from pyspark.sql.types import BinaryType, IntegerType, StringType, StructField, StructType

from xslc import DeniedError, DynamicError, LimitError, Package

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from xslc._native import _RunOptions

__all__ = ["transform_column", "transform_files"]

_ERROR = (
    StructType()
    .add("code", StringType())
    .add("message", StringType())
    .add("uri", StringType())
    .add("line", IntegerType())
    .add("column", IntegerType())
)
_OUTCOME = StructType().add("result", StringType()).add("error", _ERROR)
_Outcome = tuple[str | None, tuple[str, str, str | None, int | None, int | None] | None]


class _Job:
    """What tasks carry. The package is a broadcast variable, so each executor fetches it once."""

    def __init__(self, spark: SparkSession, package: Package, options: _RunOptions) -> None:
        self.package = spark.sparkContext.broadcast(package)
        self.options = options

    def transform(self, document: str | bytes | None, uri: str | None) -> _Outcome:
        if document is None:
            return None, None
        options: Any = self.options if uri is None else {**self.options, "base_uri": uri}
        try:
            return self.package.value.transform(document, **options), None
        # Any other error is not the document's fault, and fails the job.
        except (DynamicError, DeniedError, LimitError) as error:
            return None, (error.code, error.message, error.uri, error.line, error.column)


def transform_column(
    frame: DataFrame,
    package: Package,
    column: str | Column,
    *,
    uri: str | Column | None = None,
    result: str = "result",
    error: str = "error",
    **options: Unpack[_RunOptions],
) -> DataFrame:
    """Adds a result and an error column for a string or binary column of XML. `uri` has each document's base URI."""
    if not isinstance(kind := frame.select(column).schema[0].dataType, StringType | BinaryType):
        raise TypeError(f"the documents must be a string or binary column, not {kind.simpleString()}")
    names = [name.lower() for name in [*frame.columns, result, error]]
    if taken := [name for name in (result, error) if names.count(name.lower()) > 1]:
        raise ValueError(f"there is already a column named {taken[0]}; choose another name with result= or error=")
    job = _Job(frame.sparkSession, package, options)
    # Otherwise a later filter on the error would have each document transformed twice.
    transform = functions.udf(job.transform, _OUTCOME, useArrow=False).asNondeterministic()
    outcome = transform(column, functions.lit(None).cast(StringType()) if uri is None else uri)
    both = frame.withColumn(result, outcome)
    held = functions.col("`" + result.replace("`", "``") + "`")
    return both.withColumns({result: held["result"], error: held["error"]})


def _uri(path: str) -> str:
    """Hadoop writes `file:/a b` for `file:///a%20b`."""
    return quote(path if "://" in path else path.replace(":/", ":///", 1), safe="/:@!$&'()*+,;=")


def transform_files(
    spark: SparkSession, package: Package, path: str, *, partitions: int | None = None, **options: Unpack[_RunOptions]
) -> DataFrame:
    """A row of path, result and error for each file that a Hadoop path names, as a folder or a pattern."""
    job = _Job(spark, package, options)
    # The binaryFile data source would pass over an empty file without a word.
    files = spark.sparkContext.binaryFiles(path, partitions or spark.sparkContext.defaultParallelism)
    rows = files.map(lambda file: (file[0], *job.transform(file[1], _uri(file[0]))))
    return spark.createDataFrame(rows, StructType([StructField("path", StringType()), *_OUTCOME.fields]))
