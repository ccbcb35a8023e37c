"""Opens pages of `xslc explain --html` in Chromium, and checks what a reader sees."""

import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

FIXTURES = Path(__file__).parents[1] / "fixtures/explain"
STATIC_ERROR = 3
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        sys.exit(f"browser: {what}: found {found!r}, and expected {wanted!r}")


def style(element: Locator, name: str) -> str:
    return str(element.first.evaluate("(element, name) => getComputedStyle(element)[name]", name))


def choose(page: Page, label: str) -> str:
    """Clicks a row of a tree, and gives the source text that lights up."""
    page.locator(".row", has_text=label).first.click()
    return str(page.evaluate("[...CSS.highlights.get('chosen')].join()"))


def show(page: Page, xslc: Path, stylesheet: Path, scratch: Path) -> None:
    """Opens the page of a stylesheet that is refused."""
    html = scratch / f"{stylesheet.stem}.html"
    done = subprocess.run([xslc, "explain", stylesheet.name, "--html", html], cwd=FIXTURES, capture_output=True)
    expect("the status of xslc", done.returncode, STATIC_ERROR)
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(html.as_uri())
    expect("what the page loads", requests, [html.as_uri()])
    expect("the source", page.locator("#file0").text_content(), stylesheet.read_text(encoding="utf-8"))


def check_colours_and_marks(page: Page) -> None:
    source, trees = (page.locator(pane).bounding_box() for pane in ("#sources", "#trees"))
    expect("the trees are beside the source", bool(source and trees and trees["x"] >= source["width"] > 0), True)
    postures = [page.locator(f"#sources .{posture}") for posture in ("striding", "crawling", "climbing")]
    colours = {style(element, "backgroundColor") for element in [*postures, page.locator("#file0")]}
    expect("the colours of three postures and of plain text", len(colours), 4)
    sweeps = [style(page.locator(f"#sources .{sweep}"), "textDecorationLine") for sweep in ("consuming", "motionless")]
    expect("the marks of the sweeps", sweeps, ["underline", "none"])
    offenders = page.locator("#sources .offender")
    expect("the causes", offenders.all_text_contents(), ["price", "discount"])
    expect("their mark", style(offenders, "outlineStyle"), "solid")
    expect("the refusal", "copy-of(.) ! (price - discount)" in page.locator(".refusal").inner_text(), True)
    expect("the source of a row", choose(page, "Step ancestor::orders"), "ancestor::orders")


def check_text_stays_text(page: Page) -> None:
    expect("the title", page.title(), "xslc explain: markup.xsl")
    expect("scripts and images", page.locator("script, img").count(), 1)
    expect("the source of a row, after other than ASCII", choose(page, "Step child::höhe"), "höhe")


def main() -> None:
    parser = ArgumentParser(prog="python3 -m tests.browser", description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release"), help="the folder of the built binaries")
    parser.add_argument("--picture", type=Path, help="save a picture of the first page here")
    arguments = parser.parse_args()
    xslc = arguments.bin.resolve() / "xslc"
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("chromium is not on the path")

    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        show(page, xslc, FIXTURES / "invoice.xsl", Path(scratch))
        if arguments.picture:
            page.screenshot(path=arguments.picture)
        check_colours_and_marks(page)
        page = browser.new_page()
        show(page, xslc, FIXTURES / "markup.xsl", Path(scratch))
        check_text_stays_text(page)
    print("browser: passed")


main()
