"""The exceptions, one class for each kind of failure."""


class Error(Exception):
    """A failure. The code is one of the W3C's or xslc's, such as FOAR0001, or else Q{uri}local."""

    uri: str | None = None
    line: int | None = None
    column: int | None = None
    hint: str | None = None
    others: tuple["Error", ...] = ()
    """The further errors of the same compilation."""
    _text: str | None = None

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return "\n\n".join([self._text or f"error[{self.code}]: {self.message}", *map(str, self.others)])


class DynamicError(Error):
    """The run failed, or input is unreadable or not well-formed. An extension function raises it for xsl:catch."""


class StaticError(Error):
    """The stylesheet is wrong."""


class UsageError(Error):
    """A name or setting is wrong."""


class DamageError(Error):
    """The package is damaged, or has a newer format."""


class LimitError(Error):
    """A limit was reached."""


class CancelledError(Error):
    """The run's Cancellation stopped it."""


class DeniedError(Error):
    """The sandbox refused a read or write."""


class WriteError(Error):
    """A result could not be written."""


class StylesheetWarning(UserWarning):
    """Something in a stylesheet is legal but probably wrong."""
