"""Python values as XPath values, and back."""

from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest

import xslc
from xslc import Atomic

PAIRS = [
    ("é", "xs:string"),
    (True, "xs:boolean"),
    (7, "xs:integer"),
    (-(10**40), "xs:integer"),
    (2.0, "xs:double"),
    (Decimal("0.1000000000000000000000000000000001"), "xs:decimal"),
    (Decimal(2), "xs:decimal"),
    (b"\0\xff", "xs:base64Binary"),
    (date(2026, 3, 1), "xs:date"),
    (time(9, 30, 0, 500), "xs:time"),
    (datetime(2026, 3, 1, 9, 30, tzinfo=timezone.utc), "xs:dateTime"),
    (datetime(2026, 3, 1, 9, 30, 0, 120000), "xs:dateTime"),
    (-timedelta(days=2, minutes=3, microseconds=40), "xs:dayTimeDuration"),
    (timedelta(), "xs:dayTimeDuration"),
    (Atomic("gYear", "2026"), "xs:gYear"),
    (Atomic("date", "2026-03-01+02:00"), "xs:date"),
    (Atomic("time", "09:30:00.123456789"), "xs:time"),
    (Atomic("QName", "Q{urn:app}n"), "xs:QName"),
    ([1, None, (2, 3), ["a"]], "array(*)"),
    ({"b": None, 1: {"c": (1.5, False)}}, "map(*)"),
    (xslc.parse("<a/>"), "document-node()"),
]


@pytest.mark.parametrize(("value", "xpath_type"), PAIRS, ids=lambda it: str(it)[:20])
def test_a_value_has_its_type_and_comes_back(template, value, xpath_type):
    package = template(f"<xsl:sequence select='$p instance of {xpath_type}, $p'/>")
    has_type, back = package.transform_to_values(parameters={"p": value})
    assert (has_type, back, type(back)) == (True, value, type(value))


def test_sequences_are_flat(template):
    package = template("<xsl:sequence select='$p'/>")
    assert package.transform_to_values(parameters={"p": (1, (2, None), 3)}) == (1, 2, 3)
    assert package.transform_to_values(parameters={"p": None}) == ()


def test_what_cannot_be_converted_is_refused(template):
    (cycle := []).append(cycle)
    for value, refusal in [({1}, TypeError), (cycle, ValueError), (Decimal("NaN"), xslc.DynamicError)]:
        with pytest.raises(refusal):
            template("").transform(parameters={"p": value})
    for xpath, refusal in [
        ("abs#1", TypeError),
        ("map{1: 0, true(): 0}", ValueError),
        ("fold-left(1 to 100000, [], function($a, $n) {[$a]})", ValueError),
    ]:
        with pytest.raises(refusal):
            template(f"<xsl:sequence select='{xpath}'/>").transform_to_values()
