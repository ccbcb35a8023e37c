import os
import signal
import threading
import time

import pytest

import xslc

ENDLESS = (
    "<xsl:template match='/' name='again'>"
    "<xsl:if test='not($p)'><xsl:call-template name='again'/></xsl:if></xsl:template>"
)


def write_sources(folder, *texts):
    paths = [folder / f"{number}.xml" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def test_a_chain_feeds_each_result_to_the_next_package(identity, stylesheet):
    wrap = xslc.compile(stylesheet("<xsl:template match='/'><w><xsl:copy-of select='*'/></w></xsl:template>"))
    assert identity.transform("<a/>", then=[wrap, wrap]) == "<w><w><a/></w></w>"


def test_select_chooses_where_to_start(identity):
    assert identity.transform("<a><b/><c/></a>", select="//c") == "<c/>"
    with pytest.raises(xslc.UsageError):
        identity.transform("<a/>", select="//")


def test_json_text_is_a_source(stylesheet):
    total = xslc.compile(stylesheet("<xsl:template match='.'>{sum(?*)}</xsl:template>"), optimise=False)
    assert total.transform("[3, 4]", json=True) == "7"


def test_plain_xml_overrides_the_stylesheets_output_method(stylesheet):
    as_text = xslc.compile(stylesheet("<xsl:output method='text'/><xsl:mode on-no-match='shallow-copy'/>"))
    assert as_text.transform("<a>tea</a>") == "tea"
    assert as_text.transform("<a>tea</a>", plain_xml=True) == "<a>tea</a>"


@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="the limit needs /proc")
def test_the_memory_limit_counts_the_whole_process(identity):
    assert identity.transform("<a/>", max_memory=1 << 50) == "<a/>"
    with pytest.raises(xslc.LimitError, match="memory limit"):
        identity.transform("<a/>", max_memory=1 << 20)


def test_runs_are_measured(stylesheet):
    package = xslc.compile(stylesheet("<xsl:template match='line'>{@id}</xsl:template>"))
    profile = xslc.Profile()
    times = []
    package.transform("<order><line/><line/></order>", profile=profile, on_statistics=times.append)
    assert [it.calls for it in profile.components() if "line" in it.description] == [2]
    assert [it.parse > 0 and it.run > 0 for it in times] == [True]


def test_a_batch_gives_the_file_or_the_error_of_each_source(identity, tmp_path):
    sources = write_sources(tmp_path, "<a/>", "<b>", "<c/>")
    first, second, third = identity.transform_batch(sources, tmp_path / "out", threads=2)
    assert first == tmp_path / "out/0.xml"
    assert isinstance(second, xslc.DynamicError) and second.uri == sources[1].as_uri()
    assert third.read_text().strip() == "<c/>"


def test_a_batch_replaces_its_sources_only_in_place(identity, tmp_path):
    sources = write_sources(tmp_path, "<a></a>")
    with pytest.raises(xslc.UsageError, match="in_place"):
        identity.transform_batch(sources, tmp_path)
    assert identity.transform_batch(sources, tmp_path, in_place=True) == sources
    assert sources[0].read_text().strip() == "<a/>"


def test_a_batch_takes_no_str_for_a_path(identity, tmp_path):
    with pytest.raises(TypeError, match="pathlib.Path"):
        identity.transform_batch(["a.xml"], tmp_path)


def test_ctrl_c_stops_every_thread_of_a_batch(stylesheet, tmp_path):
    package = xslc.compile(stylesheet(ENDLESS))
    sources = write_sources(tmp_path, "<a/>", "<b/>", "<c/>")
    started = time.monotonic()
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        package.transform_batch(sources, tmp_path / "out", threads=2, timeout=30)
    assert time.monotonic() - started < 20
