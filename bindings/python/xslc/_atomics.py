"""The atomic values that cross to the native module in their lexical form."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal

DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?")
FRACTION = re.compile(r"\.(\d+)")


@dataclass(frozen=True)
class Atomic:
    """A value of an XML Schema type that has no exact match in Python, such as Atomic("gYear", "2026")."""

    type_name: str
    text: str

    def __str__(self) -> str:
        return self.text


def to_lexical(value: object) -> tuple[str, str] | None:
    match value:
        case Atomic():
            return value.type_name, value.text
        # Through Decimal, because str() and int() refuse very long integers.
        case int():
            return "integer", f"{Decimal(value):f}"
        case Decimal():
            return "decimal", f"{value:f}"
        case datetime():
            return "dateTime", value.isoformat()
        case date():
            return "date", value.isoformat()
        case time():
            return "time", value.isoformat()
        case timedelta():
            sign, size = "-" if value < timedelta() else "", abs(value)
            return "dayTimeDuration", f"{sign}P{size.days}DT{size.seconds}.{size.microseconds:06}S"
    return None


def _microseconds(fraction: str) -> str:
    if len(fraction) > 6:
        raise ValueError("Python's times would lose digits")
    return fraction.ljust(6, "0")


def _iso(text: str) -> str:
    """The form that Python 3.10 reads too."""
    return FRACTION.sub(lambda match: "." + _microseconds(match[1]), text).replace("Z", "+00:00")


def from_lexical(type_name: str, text: str) -> object:
    with suppress(ValueError, OverflowError):
        match type_name:
            case "integer":
                return int(Decimal(text))
            case "decimal":
                return Decimal(text)
            case "dateTime" | "dateTimeStamp":
                return datetime.fromisoformat(_iso(text))
            case "date":
                return date.fromisoformat(text)
            case "time":
                return time.fromisoformat(_iso(text))
            case "dayTimeDuration" if parts := DURATION.fullmatch(text):
                days, hours, minutes, seconds = (int(number) for number in parts.groups("0")[1:5])
                size = timedelta(days, seconds, int(_microseconds(parts[6] or "")), minutes=minutes, hours=hours)
                return -size if parts[1] else size
    return Atomic(type_name, text)
