"""Expressions of XPath 1.0, by type. docs/from-xsltproc.md lists the faults of libxslt that they stay clear of."""

from dataclasses import dataclass, replace
from enum import Enum

from tests.peers.generated.chance import Chance
from tests.peers.generated.documents import NUMBERS

AXES = (
    "child child descendant descendant-or-self parent ancestor ancestor-or-self self "
    "following-sibling preceding-sibling following preceding"
)
STRINGS = ["", "a", "b", " ", ",", "a b", "a,b,,c", " x  y ", "é€", "i1 i2", "<&>", "%41/?", *NUMBERS]
PICTURES = "0 0.00 #.# #,##0.0 000 0% #.00;(#) $0 0.###"
DATES = "2024-02-29 2023-12-31T23:59:59Z 2001-01-01T00:30:00+02:00 1999-07 2020 10:15:30 never"
DURATIONS = "P1D P1Y2M PT36H -P3D PT1M30S P0D soon"
DATE_PARTS = (
    "date time year leap-year month-in-year month-name month-abbreviation week-in-year day-in-year day-in-month "
    "day-of-week-in-month day-in-week day-name day-abbreviation hour-in-day minute-in-hour second-in-minute"
)


class Type(Enum):
    NODES = "nodes"
    STRING = "string"
    NUMBER = "number"
    BOOLEAN = "boolean"
    FRAGMENT = "fragment"


@dataclass(frozen=True)
class Variable:
    name: str
    type: Type


@dataclass(frozen=True)
class Expressions:
    chance: Chance
    variables: tuple[Variable, ...] = ()
    depth: int = 3
    # Keys, and the functions of the stylesheet, cannot be used in their own declarations or in patterns.
    has_declarations: bool = True

    @property
    def inner(self) -> "Expressions":
        return replace(self, depth=self.depth - 1)

    def with_variable(self, variable: Variable) -> "Expressions":
        return replace(self, variables=(*self.variables, variable))

    def variable(self, wanted: Type, otherwise: str) -> str:
        names = [variable.name for variable in self.variables if variable.type == wanted]
        return f"${self.chance.choice(names)}" if names else otherwise

    def declared(self, call: str, otherwise: str) -> str:
        return call if self.has_declarations else otherwise

    def is_leaf(self) -> bool:
        return self.depth <= 0 or self.chance.one_in(4)

    def of_type(self, wanted: Type) -> str:
        makers = {
            Type.NODES: self.nodes,
            Type.STRING: self.string,
            Type.NUMBER: self.number,
            Type.BOOLEAN: self.boolean,
        }
        return makers[wanted]() if wanted in makers else self.variable(Type.FRAGMENT, "'f'")

    def any(self) -> str:
        return self.of_type(self.chance.choice(list(Type)))

    def as_string(self) -> str:
        """An argument that is converted to a string."""
        return self.any() if self.chance.one_in(2) else self.string()

    def as_number(self) -> str:
        return self.any() if self.chance.one_in(3) else self.number()

    def predicate(self) -> str:
        if self.depth <= 0 or self.chance.one_in(2):
            return (
                f"[{self.chance.among('1', '2', 'last()', 'position() > 1', 'position() mod 2', '@k', '*', '. > 1')}]"
            )
        return f"[{self.inner.any()}]"

    def step(self) -> str:
        test = self.chance.word("a b c p:a p:* * * * node() node() text() comment() processing-instruction()")
        axis = self.chance.word(AXES)
        # From an attribute, libxml2 starts these two in the wrong place.
        guard = "ancestor-or-self::*[1]/" if axis in ("following", "preceding") else ""
        return f"{guard}{axis}::{test}{self.chance.maybe(self.predicate(), 3)}"

    def path(self) -> str:
        start = self.chance.among("", "", "/r/", "//", "//*/", "../", "current()/")
        steps = [self.step() for _ in range(self.chance.randint(1, 2))]
        return start + "/".join(steps) + self.chance.maybe("/@" + self.chance.word("* k n p:m id"), 5)

    def nodes(self) -> str:
        """Nodes of the source. The order of nodes from several trees is not defined."""
        chance, inner = self.chance, self.inner
        if self.is_leaf():
            return chance.among(".", "*", "node()", "@*", "//a", "//b", "//@k", "/r/*", self.variable(Type.NODES, ".."))
        return chance.run_one(
            self.path,
            self.path,
            self.path,
            lambda: f"({inner.nodes()} | {inner.nodes()})",
            lambda: f"({inner.nodes()}){self.predicate()}",
            lambda: f"({inner.nodes()})/{self.step()}",
            lambda: f"id({inner.as_string()})",
            lambda: self.declared(f"key('k', {inner.any()})", "//c"),
            lambda: f"set:{chance.word('difference intersection leading trailing')}({inner.nodes()}, {inner.nodes()})",
            lambda: f"{chance.word('set:distinct math:highest math:lowest')}({inner.nodes()})",
            lambda: self.declared(f"dyn:map({inner.nodes()}, '{chance.word('.. * @k *[1]')}')", "//c"),
        )

    def new_nodes(self) -> str:
        """Nodes of a tree that the expression makes."""
        chance, inner = self.chance, self.inner
        fragment = self.variable(Type.FRAGMENT, "'f'")
        mapping = chance.among(". * 2", "name()", ". > 1", "position() div last()")
        return chance.run_one(
            lambda: f"str:tokenize({inner.as_string()}{chance.maybe(', ' + inner.string())})",
            lambda: f"str:split({inner.as_string()}{chance.maybe(', ' + repr(chance.among(',', ' ', '', '0')))})",
            lambda: f"str:replace({inner.as_string()}, {inner.as_string()}, {inner.as_string()})",
            lambda: f"exsl:node-set({fragment}){chance.among('', '/*', '//text()', '//@*', '/node()[last()]')}",
            lambda: f"exsl:node-set({inner.number()})",
            lambda: self.declared(f"dyn:map({inner.nodes()}, '{mapping}')", "//c"),
        )

    def any_nodes(self) -> str:
        return self.new_nodes() if self.chance.one_in(4) else self.nodes()

    def string(self) -> str:
        chance, inner = self.chance, self.inner
        if self.is_leaf():
            literal = f"'{chance.choice(STRINGS)}'"
            return chance.among(literal, literal, "name()", "string()", self.variable(Type.STRING, literal))
        text = inner.as_string
        return chance.run_one(
            lambda: f"{chance.word('string normalize-space crypto:md5 crypto:sha1 crypto:md4')}({text()})",
            lambda: f"concat({text()}, {text()})",
            lambda: f"substring({text()}, {inner.as_number()}{chance.maybe(', ' + inner.as_number())})",
            lambda: f"{chance.word('substring-before substring-after')}({text()}, {text()})",
            lambda: f"translate({text()}, {text()}, {text()})",
            lambda: f"{chance.word('name local-name namespace-uri string str:concat')}({inner.any_nodes()})",
            lambda: f"format-number({inner.as_number()}, '{chance.word(PICTURES)}')",
            lambda: f"format-number({inner.as_number()}, '{chance.word('#.##0,0 0,00 #')}', 'comma')",
            lambda: f"string(document('')/*/f:table/row[@k = {inner.string()} or {inner.number()}])",
            lambda: f"exsl:object-type({chance.run_one(inner.any, inner.new_nodes)})",
            lambda: f"str:padding({chance.word('0 3 4.5 -1')}, {text()})",
            lambda: f"str:align({text()}, '......', '{chance.word('left right center')}')",
            lambda: f"str:encode-uri({text()}, {inner.boolean()})",
            lambda: f"str:decode-uri({text()})",
            lambda: f"crypto:rc4_encrypt('key', concat('x', {text()}))",
            lambda: self.declared(f"f:describe({text()})", "'d'"),
            self.date,
        )

    def date(self) -> str:
        first = f"'{self.chance.word(DATES)}'"
        second = f"'{self.chance.word(DATES)}'"
        duration = f"'{self.chance.word(DURATIONS)}'"
        call = self.chance.among(
            f"{self.chance.word(DATE_PARTS)}({first})",
            f"add({first}, {duration})",
            f"add-duration({duration}, '{self.chance.word(DURATIONS)}')",
            f"difference({first}, {second})",
            f"seconds({self.chance.among(first, duration)})",
            f"duration({self.chance.word('0 59 3600.5 -86400 1000000')})",
        )
        return f"string(date:{call})"

    def number(self) -> str:
        chance, inner = self.chance, self.inner
        if self.is_leaf():
            literal = chance.word("0 1 2 3 7 0.5 2.5 0.1 1000000 12345678901 1e3")
            return chance.among(literal, literal, "position()", "last()", self.variable(Type.NUMBER, literal))
        return chance.run_one(
            lambda: f"({inner.as_number()} {chance.word('+ - * div mod')} {inner.as_number()})",
            lambda: f"({inner.as_number()} {chance.word('+ - * div mod')} {inner.as_number()})",
            lambda: f"(- {inner.as_number()})",
            lambda: f"{chance.word('number floor ceiling round math:abs math:sqrt')}({inner.as_number()})",
            lambda: f"{chance.word('count count sum math:max math:min')}({inner.any_nodes()})",
            lambda: f"string-length({inner.as_string()})",
            lambda: f"math:power({inner.as_number()}, {chance.word('0 2 -1')})",
            lambda: f"count({inner.nodes()}/namespace::*)",
            lambda: f"saxon:line-number(({inner.nodes()})/self::*)",
            lambda: self.declared(f"number(dyn:evaluate(concat(count({inner.nodes()}), ' + last()')))", "1"),
        )

    def boolean(self) -> str:
        chance, inner = self.chance, self.inner
        if self.is_leaf():
            return chance.among("true()", "false()", "lang('en')", self.variable(Type.BOOLEAN, "true()"))
        return chance.run_one(
            lambda: f"({inner.any()} {chance.word('= != < <= > >=')} {inner.any()})",
            lambda: f"({inner.any_nodes()} {chance.word('= != < >=')} {inner.any()})",
            lambda: f"({inner.any()} {chance.word('and or')} {inner.any()})",
            lambda: f"{chance.word('not boolean')}({inner.any()})",
            lambda: f"{chance.word('contains starts-with')}({inner.as_string()}, {inner.as_string()})",
            lambda: f"set:has-same-node({inner.nodes()}, {inner.nodes()})",
            lambda: f"(generate-id({inner.nodes()}) = generate-id({inner.nodes()}))",
        )

    def pattern(self) -> str:
        def step() -> str:
            test = self.chance.word("a b c p:a p:* * *")
            predicate = self.chance.word("[1] [2] [last()] [@k] [*] [not(@n)] [.>1] [@k][1] [../@k]")
            return test + self.chance.maybe(predicate, 3)

        def alternative() -> str:
            last = self.chance.word("text() node() comment() processing-instruction() @* @k @p:m")
            # In libxslt `*//a` matches with no such ancestor.
            start = self.chance.among("", "", "", "//", "/r/", step() + "/", self.chance.word("a// b// p:a// r//"))
            return start + (last if self.chance.one_in(4) else step())

        return alternative() + self.chance.maybe(" | " + alternative(), 4)
