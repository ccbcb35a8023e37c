"""DocBook as a package that is shipped."""

import shutil
from collections.abc import Iterator
from functools import partial

from tests.peers.check import Check
from tests.peers.results import check_same
from tests.peers.setting import DOCBOOK_5, Failure, Setting, execute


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


def checks(setting: Setting) -> Iterator[Check]:
    yield Check("package/reproducible", partial(is_reproducible_and_self_contained, setting))
