"""The EN 16931 invoice rules and XT-Speedo, against SaxonC."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from lxml import etree
from saxonche import PySaxonProcessor

from tests.peers.check import Check
from tests.peers.results import as_xml, check_same
from tests.peers.setting import Failure, Setting, execute, invoice_rules

PROCESSOR = PySaxonProcessor(license=False)
PLAIN_XML = {"!method": "xml", "!indent": "no", "!encoding": "UTF-8", "!omit-xml-declaration": "no"}


@cache
def compiled(stylesheet: Path) -> Any:
    executable = PROCESSOR.new_xslt30_processor().compile_stylesheet(stylesheet_file=str(stylesheet))
    for name, value in PLAIN_XML.items():
        executable.set_property(name, value)
    return executable


def compare(setting: Setting, stylesheet: Path, source: Path) -> Path:
    """Gives our result."""
    folder = setting.new_folder()
    ours, theirs = folder / "ours.xml", folder / "theirs.xml"
    execute(setting.binary("xslrun"), setting.build(stylesheet), source, "--plain-xml", "-o", ours)
    compiled(stylesheet).transform_to_file(source_file=str(source), output_file=str(theirs))
    check_same(ours, theirs, as_xml)
    return ours


def falsify_total(invoice: Any) -> None:
    invoice.find("{*}LegalMonetaryTotal/{*}TaxInclusiveAmount").text = "123456.78"


def remove_seller(invoice: Any) -> None:
    invoice.remove(invoice.find("{*}AccountingSupplierParty"))


def invent_currency(invoice: Any) -> None:
    invoice.find("{*}DocumentCurrencyCode").text = "QQQ"


FAULTS = [(falsify_total, "BR-CO-15"), (remove_seller, "BR-06"), (invent_currency, "BR-CL-04")]


def compare_faulty(setting: Setting, source: Path, spoil: Callable[[Any], None], rule: str) -> None:
    invoice, copy = etree.parse(source), setting.new_folder() / source.name
    spoil(invoice.getroot())
    invoice.write(copy)
    findings = etree.parse(compare(setting, invoice_rules(), copy)).iter("{*}failed-assert")
    if rule not in [finding.get("id") for finding in findings]:
        raise Failure(f"{rule} is not among the findings")


def checks(setting: Setting) -> Iterator[Check]:
    for source in setting.invoices():
        yield Check(f"invoice/{source.stem}", partial(compare, setting, invoice_rules(), source))
        for spoil, rule in FAULTS:
            yield Check(
                f"invoice/{source.stem}/{spoil.__name__}", partial(compare_faulty, setting, source, spoil, rule)
            )
    for case in setting.speedo_cases():
        yield Check(f"speedo/{case.name}", partial(compare, setting, case.stylesheet, case.source))
