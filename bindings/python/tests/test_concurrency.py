"""Threads, processes and limits."""

import multiprocessing
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import xslc

SPINNING = "<xsl:for-each select='1 to 1000000000000'><xsl:if test='. = $p'>found</xsl:if></xsl:for-each>"
DOCUMENTS = [f"<a>{number}</a>" for number in range(50)]


def test_python_goes_on_during_a_run_and_cancels_it(template):
    # If the run held the GIL, the timer could not fire before the timeout.
    cancellation = xslc.Cancellation()
    threading.Timer(0.2, cancellation.cancel).start()
    with pytest.raises(xslc.CancelledError):
        template(SPINNING).transform(parameters={"p": 0}, cancellation=cancellation, timeout=20)
    assert cancellation.cancelled


def test_ctrl_c_stops_a_run(template):
    spinning = template(SPINNING)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        spinning.transform(parameters={"p": 0}, timeout=60)
    assert time.monotonic() - started < 30


def test_a_package_is_compiled_already(identity):
    assert xslc.compile(identity.to_bytes()).transform("<a/>") == "<a/>"


def test_limits(template):
    with pytest.raises(xslc.LimitError, match="time limit"):
        template(SPINNING).transform(parameters={"p": 0}, timeout=0.05)
    with pytest.raises(xslc.LimitError, match="max_depth"):
        template("<a><xsl:call-template name='xsl:initial-template'/></a>").transform(max_depth=50)


def test_threads_share_a_package(identity):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(identity.transform, DOCUMENTS)) == DOCUMENTS


def test_a_pickled_package_takes_its_data_to_another_process(stylesheet, tmp_path):
    (data := tmp_path / "data.xml").write_text("<rate>19</rate>")
    (main := tmp_path / "main.xsl").write_text(
        stylesheet("<xsl:template match='a'>{. + doc('data.xml')}</xsl:template>")
    )
    package = xslc.compile(main, embed=[data])
    data.unlink()
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(package.transform, "<a>1</a>").result() == "20"
        assert pool.submit(package.transform, "<a>x</a>").exception().code == "FORG0001"


def test_a_used_package_works_after_fork(identity, template):
    spinning = template(SPINNING)

    def work():
        assert [identity.transform(document, timeout=20) for document in DOCUMENTS] == DOCUMENTS
        with pytest.raises(xslc.LimitError):
            spinning.transform(parameters={"p": 0}, timeout=0.05)

    work()
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
