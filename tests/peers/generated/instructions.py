"""The content of templates."""

from dataclasses import dataclass, replace
from xml.sax.saxutils import quoteattr

from tests.peers.generated.chance import Chance
from tests.peers.generated.expressions import Expressions, Type, Variable

TEXTS = ["t", "two words", " ", "\n ", "é", "&lt;&amp;", "€", "x<!--c--> ", "<![CDATA[<]]>"]
NUMBER_FORMATS = ["1", "01", "a", "A", "i", "I", "1.1", "(a)", "1-a.", "", "w", "#"]
MODES = 3


def tag(name: str, content: str = "", /, **attributes: str | None) -> str:
    """An attribute that is `None` is left out, and `_` in a name stands for a hyphen."""
    given = {key.replace("_", "-"): value for key, value in attributes.items() if value is not None}
    written = "".join(f" {key}={quoteattr(value)}" for key, value in given.items())
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def optional(chance: Chance, words: str, one_in: int = 2) -> str | None:
    return chance.word(words) if chance.one_in(one_in) else None


def output_attributes(chance: Chance) -> dict[str, str | None]:
    return {
        "method": optional(chance, "xml html text"),
        "indent": optional(chance, "yes no"),
        "encoding": optional(chance, "UTF-8 ISO-8859-1 US-ASCII"),
        "omit-xml-declaration": optional(chance, "yes no", 3),
        "standalone": optional(chance, "yes no", 8),
        "doctype-system": optional(chance, "out.dtd", 6),
        "doctype-public": optional(chance, "-//X//Y", 10),
    }


@dataclass(frozen=True)
class Instructions:
    chance: Chance
    xpath: Expressions
    depth: int = 3
    # Templates call only those of a later mode, so that every run ends.
    next_mode: int = 0
    writes_files: bool = True

    @property
    def inner(self) -> "Instructions":
        return replace(self, depth=self.depth - 1)

    def content(self) -> str:
        if self.depth > 0 and self.chance.one_in(4):
            variable = Variable(self.chance.new_name(), self.chance.choice(list(Type)))
            after = replace(self, xpath=self.xpath.with_variable(variable))
            return self.binding("xsl:variable", variable) + self.chance.several(after.instruction, 1, 3)
        return self.chance.several(self.instruction, 1, 3)

    def binding(self, element: str, variable: Variable) -> str:
        if variable.type == Type.FRAGMENT:
            content = replace(self.inner, writes_files=False).content()
            return tag(element, tag("b", "1") + content, name=variable.name)
        return tag(element, name=variable.name, select=self.xpath.of_type(variable.type))

    def instruction(self) -> str:
        if self.depth <= 0:
            return self.text()
        makers = [self.text, self.text, self.element, self.element, self.condition, self.for_each, self.call, self.copy]
        return self.chance.run_one(*makers, self.leaf)

    def text(self) -> str:
        chance = self.chance
        return chance.run_one(
            lambda: chance.among(*TEXTS, " <?p?>y"),
            lambda: tag("xsl:text", chance.choice(TEXTS), disable_output_escaping=optional(chance, "yes no", 4)),
            lambda: tag("xsl:value-of", select=self.xpath.any()),
            lambda: tag("xsl:value-of", select=self.xpath.any()),
            lambda: tag("xsl:value-of", select=self.xpath.any_nodes()),
            # Where it counts nothing, libxslt makes an empty text node, which is no text node in XPath.
            lambda: "#" + self.number(),
        )

    def number(self) -> str:
        chance = self.chance
        style = {"format": chance.choice(NUMBER_FORMATS)}
        if chance.one_in(4):
            style |= {"grouping-separator": ",", "grouping-size": chance.word("2 3")}
        if chance.one_in(2):
            # libxslt gets the digits of a very large number wrong.
            return tag("xsl:number", value=f"{self.xpath.as_number()} mod 1000000", **style)
        count = self.xpath.pattern() if chance.one_in(2) else None
        start = optional(chance, "a b r", 4)
        return tag("xsl:number", level=optional(chance, "single multiple any"), count=count, **style, **{"from": start})

    def value_template(self) -> str:
        return self.chance.among("v", "{{x}}", "é <", f"{{{self.xpath.any()}}}", f"a{{{self.xpath.any()}}}b")

    def attribute(self) -> str:
        chance = self.chance
        if chance.one_in(4):
            return tag("xsl:copy-of", select=chance.word("@* @k (//@n)[1]"))
        name = chance.word("k href checked p:m n{position()}")
        value = tag("xsl:value-of", select=self.xpath.any())
        # libxslt would bind `p` anew, and so move an element with that prefix to the other namespace.
        namespace = optional(chance, "urn:p" if name == "p:m" else "urn:p urn:n", 6)
        return tag("xsl:attribute", value, name=name, namespace=namespace)

    def element(self) -> str:
        chance = self.chance
        content = chance.several(self.attribute, 0, 2) + chance.maybe(self.inner.content()) + self.inner.content()
        name = chance.word("a b div p br pre script head p:e")
        sets = optional(chance, "s", 6)
        if chance.one_in(3):
            computed = chance.among(name, name + "{position()}")
            namespace = optional(chance, "urn:p urn:n", 4)
            return tag("xsl:element", content, name=computed, namespace=namespace, use_attribute_sets=sets)
        attributes = {
            "k": self.value_template() if chance.one_in(2) else None,
            "xmlns:l": optional(chance, "urn:l", 8),
            "xsl:use-attribute-sets": sets,
        }
        return tag(name, content, **attributes)

    def condition(self) -> str:
        if self.chance.one_in(2):
            return tag("xsl:if", self.inner.content(), test=self.xpath.any())
        branches = self.chance.several(lambda: tag("xsl:when", self.inner.content(), test=self.xpath.boolean()), 1, 2)
        return tag("xsl:choose", branches + self.chance.maybe(tag("xsl:otherwise", self.inner.content())))

    def sort(self) -> str:
        chance = self.chance
        return tag(
            "xsl:sort",
            select=self.xpath.inner.any() if chance.one_in(2) else optional(chance, "@k name()"),
            data_type=optional(chance, "text number"),
            order=optional(chance, "ascending descending"),
            case_order=optional(chance, "upper-first lower-first", 6),
        )

    def for_each(self) -> str:
        if self.chance.one_in(5):
            show = tag("xsl:value-of", select="concat(position(), name(), '=', ., ';')")
            return tag("xsl:for-each", self.chance.maybe(tag("xsl:sort")) + show, select=self.xpath.new_nodes())
        sorts = self.chance.maybe(self.chance.several(self.sort, 1, 2))
        return tag("xsl:for-each", sorts + self.inner.content(), select=f"({self.xpath.nodes()})[position() < 6]")

    def call(self) -> str:
        if self.next_mode >= MODES:
            return self.text()
        argument = self.chance.maybe(self.binding("xsl:with-param", Variable("p", Type.STRING)))
        if self.chance.one_in(3):
            return tag("xsl:call-template", argument, name=f"t{self.next_mode}")
        select = f"({self.xpath.nodes()})[position() < 5]" if self.chance.one_in(2) else None
        content = self.chance.maybe(self.sort(), 4) + argument
        apply = tag("xsl:apply-templates", content, select=select, mode=f"m{self.next_mode}")
        # In libxslt an attribute has its value as a child.
        return apply if select else tag("xsl:if", apply, test="self::*")

    def copy(self) -> str:
        position = self.chance.word("1 2 last()")
        # Each has an element of its own, since an attribute cannot follow a child.
        return self.chance.run_one(
            lambda: tag("c", tag("xsl:copy", self.inner.content())),
            lambda: tag("xsl:apply-templates", select=f"({self.xpath.nodes()})/self::*", mode="copy"),
            lambda: tag(
                "xsl:apply-templates", select=f"exsl:node-set({self.xpath.of_type(Type.FRAGMENT)})", mode="copy"
            ),
            lambda: tag("c", tag("xsl:copy-of", select=f"({self.xpath.any_nodes()})[string()][{position}]")),
            lambda: tag("xsl:copy-of", select=f"({self.xpath.nodes()})/self::*"),
            lambda: tag("xsl:copy-of", select=self.xpath.of_type(self.chance.choice([Type.NUMBER, Type.FRAGMENT]))),
        )

    def leaf(self) -> str:
        chance = self.chance
        # libxslt fails on `--` in a comment, and on `?>` in an instruction.
        text = tag("xsl:value-of", select=f"translate(concat({self.xpath.any()}, '.'), '-?', '__')")
        if self.writes_files and chance.one_in(3):
            content = replace(self.inner, writes_files=False).content()
            # libxslt does not decode the name of a file that it appends to.
            if chance.one_in(3):
                return tag("exsl:document", "x" + content, href="log", append="yes", method="text")
            href = chance.among("one", "a b", "c#d", "e%20f", "sub/g", "n{position()}")
            return tag("exsl:document", tag("o", content), href=href, **output_attributes(chance))
        return tag("xsl:comment", text) if chance.one_in(2) else tag("xsl:processing-instruction", text, name="pi")
