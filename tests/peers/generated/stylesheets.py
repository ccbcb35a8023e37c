"""A principal module, and one that it imports."""

from dataclasses import replace

from tests.peers.generated.chance import Chance
from tests.peers.generated.documents import Documents
from tests.peers.generated.expressions import Expressions, Type, Variable
from tests.peers.generated.instructions import MODES, Instructions, optional, output_attributes, tag

EXTENSIONS = {
    "exsl": "http://exslt.org/common",
    "func": "http://exslt.org/functions",
    "str": "http://exslt.org/strings",
    "set": "http://exslt.org/sets",
    "math": "http://exslt.org/math",
    "date": "http://exslt.org/dates-and-times",
    "dyn": "http://exslt.org/dynamic",
    "crypto": "http://exslt.org/crypto",
    "saxon": "http://icl.com/saxon",
}
PARAMETER = Variable("p", Type.STRING)


def module(declarations: list[str], chance: Chance) -> str:
    namespaces = {"xsl": "http://www.w3.org/1999/XSL/Transform", "p": "urn:p", "f": "urn:f", **EXTENSIONS}
    return tag(
        "xsl:stylesheet",
        "\n" + "\n".join(declarations) + "\n",
        version="1.0",
        extension_element_prefixes=" ".join(EXTENSIONS),
        exclude_result_prefixes=chance.among("f", "f p"),
        **{f"xmlns:{prefix}": uri for prefix, uri in namespaces.items()},
    )


def template(body: Instructions, mode: int, ending: str = "", /, **attributes: str | None) -> str:
    inner = replace(body, xpath=body.xpath.with_variable(PARAMETER), next_mode=mode + 1, depth=2)
    parameter = tag("xsl:param", name=PARAMETER.name, select="'default'")
    return tag("xsl:template", parameter + inner.content() + ending, **attributes)


def rules(body: Instructions, may_apply_imports: bool) -> list[str]:
    chance = body.chance
    made = []
    for mode in range(MODES):
        for _ in range(chance.randint(0, 2)):
            ending = chance.maybe(tag("xsl:apply-imports")) if may_apply_imports else ""
            priority = optional(chance, "-1 0 0.5 2", 3)
            made.append(template(body, mode, ending, match=body.xpath.pattern(), mode=f"m{mode}", priority=priority))
    return made


def built_in_rules() -> list[str]:
    """Written out, since in libxslt `xsl:apply-imports` can fail in a rule that a built-in one has reached."""
    modes = [f"m{mode}" for mode in range(MODES)]
    return [
        tag("xsl:template", tag("xsl:apply-templates", mode=it), match="/ | *", mode=it, priority="-9") for it in modes
    ]


def declarations(chance: Chance) -> list[str]:
    plain = Expressions(chance, depth=1, has_declarations=False)
    description = f"concat($p, position(), '/', last(), {plain.string()})"
    result = tag("xsl:if", tag("func:result", select=description), test="$p")
    attribute = tag("xsl:attribute", tag("xsl:value-of", select=plain.any()), name=chance.word("k s"))
    identity = tag("xsl:copy", tag("xsl:apply-templates", select="@* | node()", mode="copy"))
    output = output_attributes(chance)
    # In HTML, libxslt does not escape the text of these elements.
    if output["method"] == "xml":
        output["cdata-section-elements"] = optional(chance, "pre p:e")
    return [
        tag("xsl:output", **output),
        tag("xsl:decimal-format", name="comma", decimal_separator=",", grouping_separator=".", NaN="?", minus_sign="~"),
        tag("f:table", tag("row", "one", k="1") + tag("row", "two", k="a")),
        chance.maybe(tag("xsl:strip-space", elements=chance.among("*", "a r", "p:*"))),
        chance.maybe(tag("xsl:preserve-space", elements="b"), 4),
        tag("xsl:key", name="k", match=plain.pattern(), use=chance.among("@k", ".", "name()", "*", "count(*) div 2")),
        tag("func:function", tag("xsl:param", name="p") + result, name="f:describe"),
        tag("xsl:attribute-set", attribute, name="s", use_attribute_sets=optional(chance, "used")),
        tag("xsl:attribute-set", tag("xsl:attribute", "u", name=chance.word("k u")), name="used"),
        tag("xsl:template", identity, match="@* | node()", mode="copy"),
        chance.maybe(tag("xsl:template", match=plain.pattern(), mode="copy")),
    ]


def files(seed: int) -> dict[str, str]:
    """The inputs of `xsltproc main.xsl source.xml`."""
    chance = Chance(seed)
    main = [tag("xsl:import", href="base.xsl"), *declarations(chance)]
    body = Instructions(chance, Expressions(chance))
    for _ in range(chance.randint(1, 3)):
        variable = Variable(chance.new_name(), chance.choice(list(Type)))
        main.append(replace(body, next_mode=MODES, depth=1).binding(chance.word("xsl:variable xsl:param"), variable))
        body = replace(body, xpath=body.xpath.with_variable(variable))
    base = rules(body, may_apply_imports=False)
    applies_imports = chance.one_in(2)
    if applies_imports:
        base += built_in_rules()
    main += rules(body, applies_imports)
    main += [template(body, mode, name=f"t{mode}") for mode in range(MODES)]
    context = chance.among("/r", "/r/*[2]", "(//*)[last()]", "/r/*")
    start = tag("xsl:for-each", body.content() + body.instruction(), select=context)
    main.append(tag("xsl:template", tag(chance.word("out out html"), start), match="/"))
    return {
        "main.xsl": module(main, chance),
        "base.xsl": module(base, chance),
        "source.xml": Documents(chance).document(),
    }
