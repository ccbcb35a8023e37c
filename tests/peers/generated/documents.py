"""Small source documents, with few names so that paths and patterns find something."""

from xml.sax.saxutils import escape, quoteattr

from tests.peers.generated.chance import Chance

NUMBERS = ["0", "1", "2", "3", "10", "-4", "2.5", ".25", "007", " 6 ", "1e2", "+5", "INF", "NaN", "3000000000"]
WORDS = ["", "a", "b", "B", "a b", " x  y ", "a,b,,c", "é", "Zoë €", "<&>", "\"q'", "one\ntwo", "]]>", "i1"]
DOCTYPE = '<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED><!ATTLIST c k CDATA "2">]>'


class Documents:
    def __init__(self, chance: Chance) -> None:
        self.chance = chance
        self.ids = 0

    def value(self) -> str:
        return self.chance.choice(NUMBERS if self.chance.one_in(2) else WORDS)

    def attributes(self, element: str) -> str:
        names = self.chance.sample(["k", "n", "p:m"], self.chance.randint(0, 2))
        written = "".join(f" {name}={quoteattr(self.value())}" for name in names)
        if element == "a":
            self.ids += 1
            written += f' id="i{self.ids}"'
        written += self.chance.maybe(f' xml:lang="{self.chance.word("en en-GB de")}"', 8)
        return written + self.chance.maybe(self.chance.among(' xmlns:q="urn:q"', ' xmlns="urn:d"'), 10)

    def element(self, depth: int) -> str:
        name = self.chance.word("a a b b c p:a")
        attributes = self.attributes(name)
        if depth == 0 or self.chance.one_in(3):
            return f"<{name}{attributes}>{escape(self.value())}</{name}>"
        return f"<{name}{attributes}>{self.content(depth - 1, 0)}</{name}>"

    def content(self, depth: int, least: int) -> str:
        def child() -> str:
            other = self.chance.among(" ", "\n  ", escape(self.value()), "<!--note-->", "<?pi data?>")
            return self.chance.maybe(other) + self.element(depth)

        return self.chance.several(child, least, 4)

    def document(self) -> str:
        prolog = DOCTYPE + self.chance.maybe("<?pi first?>", 4)
        return f'{prolog}<r xmlns:p="urn:p">{self.content(2, 3)}</r>{self.chance.maybe("<!--last-->", 4)}'
