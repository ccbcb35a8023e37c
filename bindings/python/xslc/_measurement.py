"""Where runs spend their time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Statistics:
    """The seconds of each phase of a run. A streamed source is parsed during `run`."""

    parse: float
    run: float
    write: float


@dataclass(frozen=True)
class ComponentTime:
    """A template or function in a profile. Its seconds leave out those of the components that it calls."""

    description: str
    uri: str | None
    line: int | None
    calls: int
    seconds: float
