"""DocBook as a package that is shipped."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from tests.format import reader
from tests.format.layouts import NODE_KINDS
from tests.peers.check import Check
from tests.peers.results import check_same
from tests.peers.setting import DOCBOOK_5, FIXTURES, Failure, Setting, execute


def build_from_a_copy(setting: Setting, place: str) -> bytes:
    copy = setting.new_folder() / place
    for folder in ("html", "common", "lib"):
        shutil.copytree(DOCBOOK_5 / folder, copy / folder)
    shutil.copy(DOCBOOK_5 / "VERSION.xsl", copy)
    execute(setting.binary("xslc"), "build", "html/docbook.xsl", "--embed", "common", folder=copy)
    package = (copy / "html/docbook.xslp").read_bytes()
    shutil.rmtree(copy)
    return package


def is_reproducible_and_self_contained(setting: Setting) -> None:
    built = build_from_a_copy(setting, "here")
    if built != build_from_a_copy(setting, "some/other place"):
        raise Failure("builds in two folders differ")

    package, ours, theirs = (setting.new_folder() / name for name in ("moved.xslp", "ours.html", "theirs.html"))
    package.write_bytes(built)
    page, language = setting.sample("linux-pam/doc/man/pam_acct_mgmt.3.xml"), "l10n.gentext.language"
    execute(setting.binary("xslrun"), package, page, "--sandbox", "--param", f"{language}=de", "-o", ours)
    execute("xsltproc", "-o", theirs, "--stringparam", language, "de", DOCBOOK_5 / "html/docbook.xsl", page)
    check_same(ours, theirs)
    if "Übersicht" not in ours.read_text(encoding="latin-1"):
        raise Failure("the page is not in German")


def decoded(package: Path) -> list[Any]:
    try:
        return reader.read(package.read_bytes())
    except (ValueError, LookupError) as error:
        raise Failure(f"{package.name} is not as SPEC.md says: {error!r}") from error


def docbook_follows_the_specification(setting: Setting) -> None:
    sections = decoded(setting.build_docbook("html/docbook.xsl"))
    german = next(resource["content"][1] for resource in sections[3] if resource["uri"] == "../common/de.xml")
    if sections[german["bytes"]] != (DOCBOOK_5 / "common/de.xml").read_bytes():
        raise Failure("the embedded file differs from the original")
    if "Übersicht" not in sections[german["tree"]]["values"]:
        raise Failure("the embedded tree lacks an attribute's value")


def fixtures_follow_the_specification(setting: Setting) -> None:
    """They have what DocBook lacks: the other node kinds, a library, and a package within a package."""
    job = setting.new_folder() / "job.xml"
    job.write_text("<job step='measure' unit='m'/>")
    decoded(setting.build(FIXTURES / "commands/pipeline.xsl", "--embed-from-run", job))
    decoded(setting.build(FIXTURES / "commands/greetings.xsl"))
    packages = map(decoded, FIXTURES.glob("frozen/*/*.xslp"))
    components = (component for sections in packages for component in sections[4 : 4 + sections[0]["components"]])
    seen = {node["kind"][0] for component in components for node in component["body"]["nodes"]}
    if unseen := {kind for kind, _ in NODE_KINDS} - seen:
        raise Failure(f"no node was read as {unseen}")


def checks(setting: Setting) -> Iterator[Check]:
    yield Check("package/specification/docbook", partial(docbook_follows_the_specification, setting))
    yield Check("package/specification/fixtures", partial(fixtures_follow_the_specification, setting))
    yield Check("package/reproducible", partial(is_reproducible_and_self_contained, setting))
