//! Random documents, and random stylesheets of which many are streamable. None of them raises a dynamic error, or
//! depends on the order of different documents.

use fastrand::Rng;

/// A production is a text in which each `«name»` stands for another. The first of a list does not recur.
type Productions = &'static [&'static str];

const NAME: Productions = &["a", "b", "c", "*", "*"];
const TEST: Productions = &["«name»", "«name»", "«name»", "node()", "text()", "comment()"];
const CONDITION: Productions = &[
    "@x",
    "@y = '1'",
    "not(@x)",
    "../@x",
    "ancestor::a",
    "has-children()",
    "self::b",
    "@x = current()/@x",
    "count(ancestor::*) > 2",
];
const TEXT_CONDITION: Productions = &[". != 't1'", "contains(., '2')", "../@x", "parent::b", "$yes"];
const PREDICATE: Productions = &["", "", "", "", "", "[«condition»]", "[«condition»]", "[1]", "[2]", "[«position»]"];
const POSITION: Productions =
    &["position() > 1", "position() le 2", "3 > position()", "position() = (2 to 3)", "@x and position() lt 4", "$yes"];
const UP: Productions = &[
    "..",
    "../..",
    "parent::«name»[«condition»]",
    "ancestor::«name»",
    "ancestor::«name»«predicate»",
    "ancestor-or-self::«name»«predicate»",
    "«up»/«up»",
];
const STEP: Productions = &["«name»", "«test»«predicate»", "«name»«predicate»"];

/// Nodes of which none is inside another.
const PEERS: Productions = &[
    "«step»",
    "«step»",
    "«step»",
    ".",
    "«peers»/«step»",
    "«peers»/«step»",
    "(«peers»)«predicate»",
    "head(«nodes»)",
    "tail(«peers»)",
    "(«nodes»)[2]",
    "outermost(«nodes»)",
    "subsequence(«peers», 2, 2)",
    "remove(«peers», 1)",
    "(if («condition») then «peers» else «peers»)",
    "(«peers» ! «step»)",
    "descendant::«name»[2]",
    "(«peers» ! f:children(.))",
    "(«peers» ! f:marked(.))",
    "zero-or-one((«nodes»)[1])",
    ".//text()",
    ".//text()[«text-condition»]",
    "«name»//«name»/text()[«text-condition»]",
    "descendant::text()[«text-condition»]«predicate»",
];
const NODES: Productions = &[
    "«step»",
    "«peers»",
    "«peers»",
    "descendant::«test»",
    "descendant-or-self::«name»",
    ".//«name»",
    "«name»//«test»",
    "«name»//«test»[«condition»]",
    "//«test»[«condition»][«condition»]",
    "descendant::«name»[«condition»]/«test»",
    "«name»//«name»/«name»//«test»",
    "descendant::«name»/(b | c/a)",
    "descendant::«name»/(* except b)",
    "(«nodes» | «nodes»)",
    "(«nodes» | «nodes»)",
    "(«nodes» except «nodes»)",
    "(«nodes» intersect «nodes»)",
    "(«nodes»)«predicate»",
    "tail(«nodes»)",
    "«nodes»/self::«name»",
    "(«peers» ! f:below(.))",
    "(«peers», «nodes»)",
    "(«nodes» ! «step»)",
];
const ATTRIBUTES: Productions = &[
    "@x",
    "@*",
    "«nodes»/@x",
    "«nodes»/@*",
    "«peers»/(@y, @x)",
    "«nodes»/«up»/@x",
    "«peers»/«up»/@*",
    "(«peers», «nodes»)/@x",
    ".//@x[. != '1']",
    "«name»//«name»/@*[«condition»]",
    "ancestor::*/@y",
    "(«attributes» | «attributes»)",
];
const COPIES: Productions = &[
    "copy-of(.)",
    "copy-of(«nodes»)",
    "snapshot(«nodes»)",
    "«nodes»/copy-of()",
    "copy-of(«peers»)/«step»",
    "snapshot(«peers»)/../@x/string()",
    "copy-of(«nodes»)[b]",
];
const VALUE: Productions = &[
    "name()",
    "position()",
    "string(.)",
    "string-join(«attributes», ',')",
    "count(«nodes»)",
    "count(«nodes»/«up»)",
    "string-join(«peers»/«up» ! (name() || position()), ' ')",
    "count(«peers»/«up» | «nodes»/«up»)",
    "string-join(«nodes», '|')",
    "exists(«nodes»)",
    "sum(«attributes»)",
    "string-join(«nodes» ! name(), ' ')",
    "string-join(«nodes»/string-length(), ' ')",
    "(«nodes» = 't1')",
    "string((«nodes»)[1])",
    "string-join(distinct-values(«nodes»), '|')",
    "concat(«value», '-', «value»)",
    "(if («condition») then «value» else «value»)",
    "f:size(«peers»)",
    "map { 1: «value», 2: «value» }?(2, 1) => string-join('+')",
    "deep-equal(«nodes», «copies»)",
    "accumulator-before('elements')",
    "accumulator-after('text')",
    "accumulator-before('names')",
    "«copies» ! count(accumulator-before('names'))",
    "count(«copies»)",
    "fold-left(«nodes», '', function($all, $one as xs:string) { $all || $one })",
    "string-join(«nodes» ! count(ancestor::*), '')",
    "string-join((., .), '=')",
    "string-join(insert-before(«peers», 2, 'in'), ' ')",
    "string-join(«nodes» ! count(«step»), ' ')",
    "string-join(«copies» ! accumulator-after('text'), ' ')",
];
const SELECTION: Productions = &["«peers»", "«peers»", "«peers»", "«nodes»"];
const GROUPING: Productions = &[
    "group-adjacent=\"name()\"",
    "group-adjacent=\"string(@x)\"",
    "group-starting-with=\"«pattern»\"",
    "group-ending-with=\"«pattern»\"",
];
const GROUP_BODY: Productions = &[
    "<xsl:copy-of select=\"current-group()\"/>",
    "{count(current-group())}",
    "<xsl:apply-templates select=\"current-group()\"/>",
    "{current-group()/«step»}",
    "«instruction»",
    "<xsl:copy-of select=\"current-group() except .\"/>",
    "<xsl:copy-of select=\"current-group()[2]\"/>",
    "{current-group()//«name»/@x}",
    "<xsl:for-each select=\"current-group()\">«content»</xsl:for-each>",
    "<xsl:for-each-group select=\"current-group()\" «grouping»><h>«group-body»</h></xsl:for-each-group>",
    "<xsl:fork><xsl:sequence select=\"count(current-group()/..)\"/><xsl:sequence select=\"string-join(current-group(), '/')\"/></xsl:fork>",
];
const INSTRUCTION: Productions = &[
    "{«value»}",
    "<xsl:apply-templates/>",
    "<xsl:apply-templates/>",
    "<xsl:apply-templates select=\"«selection»\"/>",
    "<xsl:copy-of select=\"«nodes»\"/>",
    "<xsl:copy-of select=\"«copies»\"/>",
    "<xsl:sequence select=\"«copies»\"/>",
    "<xsl:variable name=\"v\" as=\"item()*\"><xsl:sequence select=\"snapshot(«nodes»)\"/><e/></xsl:variable>{$v ! name(..)}",
    "<xsl:for-each select=\"«peers»/«up»\">{name()}{@x}{accumulator-before('elements')}</xsl:for-each>",
    "<xsl:for-each-group select=\"«peers»/«up»\" «grouping»>({current-group() ! name()})</xsl:for-each-group>",
    "<xsl:value-of select=\"«nodes»\" separator=\";\"/>",
    "<e><xsl:sequence select=\"«nodes»\"/></e>",
    "<e v=\"{«value»}\"/>",
    "<e n=\"{name()}\">«content»</e>",
    "<xsl:copy>«content»</xsl:copy>",
    "<e><xsl:copy-of select=\"«attributes»\"/></e>",
    "<xsl:for-each select=\"«selection»\">«content»</xsl:for-each>",
    "<xsl:for-each select=\"«copies»\">{position()}:{.}</xsl:for-each>",
    "<xsl:choose><xsl:when test=\"«condition»\">«content»</xsl:when><xsl:otherwise>«content»</xsl:otherwise></xsl:choose>",
    "<xsl:if test=\"«nodes»\">yes</xsl:if>",
    "<xsl:variable name=\"v\" select=\"«value»\"/><e>{$v}{$v}</e>",
    "<xsl:variable name=\"v\">«content»</xsl:variable><xsl:copy-of select=\"$v\"/>",
    "<xsl:fork><xsl:sequence>«content»</xsl:sequence><xsl:sequence>«content»</xsl:sequence></xsl:fork>",
    "<xsl:for-each-group select=\"«selection»\" «grouping»><g n=\"{position()}\">«group-body»</g></xsl:for-each-group>",
    "<xsl:fork><xsl:for-each-group select=\"«selection»\" group-by=\"name()\"><g>«group-body»</g></xsl:for-each-group></xsl:fork>",
    "<xsl:iterate select=\"«selection»\"><xsl:param name=\"n\" select=\"0\"/><xsl:on-completion>{$n}</xsl:on-completion>«content»<xsl:choose><xsl:when test=\"$n = 2\"><xsl:break/></xsl:when><xsl:otherwise><xsl:next-iteration><xsl:with-param name=\"n\" select=\"$n + 1\"/></xsl:next-iteration></xsl:otherwise></xsl:choose></xsl:iterate>",
    "<xsl:where-populated><w>«content»</w></xsl:where-populated>",
    "<e>«content»<xsl:on-empty>none</xsl:on-empty></e>",
    "<e><xsl:where-populated><xsl:sequence select=\"«nodes»\"/></xsl:where-populated></e>",
    "<e><xsl:try><xsl:sequence select=\"«nodes»\"/><xsl:catch/></xsl:try></e>",
    "<xsl:try>«content»<xsl:if test=\"@x = 2\">{error()}</xsl:if><xsl:catch>caught</xsl:catch></xsl:try>",
    "<xsl:comment select=\"«nodes»\"/>",
];
const CONTENT: Productions = &[
    "t",
    "«instruction»",
    "«instruction»",
    "«instruction»",
    "«instruction»",
    "<i>«instruction»</i>{accumulator-after('text')}",
    "«instruction»«instruction»",
];
const PATTERN: Productions = &[
    "«name»",
    "«name»",
    "«name»[«condition»]",
    "«name»/«name»",
    "a//«name»",
    "text()",
    "b | c",
    "* except a",
    "a/(descendant::* except b/*)",
];
const RULE: Productions =
    &["«content»", "", "{«value»}", "«content»", "«content»", "«content»", "<n><xsl:next-match/></n>"];
const NO_MATCH: Productions = &["shallow-copy", "text-only-copy", "shallow-skip"];

const STYLESHEET: &str = r##"<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f" exclude-result-prefixes="#all">
  <xsl:mode streamable="yes" on-no-match="«no-match»" use-accumulators="#all"/>
  <xsl:param name="yes" as="xs:boolean" select="true()"/>
  ACCUMULATORS
  <xsl:function name="f:children" streamability="shallow-descent"><xsl:param name="n" as="node()"/><xsl:sequence select="$n/*"/></xsl:function>
  <xsl:function name="f:below" streamability="deep-descent"><xsl:param name="n" as="node()"/><xsl:sequence select="$n//b"/></xsl:function>
  <xsl:function name="f:marked" streamability="filter"><xsl:param name="n" as="node()"/><xsl:sequence select="$n[@x]"/></xsl:function>
  <xsl:function name="f:size" streamability="absorbing"><xsl:param name="n" as="node()*"/><xsl:sequence select="sum($n ! (1 + f:size(node())))"/></xsl:function>
  <xsl:template match="/*" priority="3"><out>«instruction»</out></xsl:template>
  <xsl:template match="«pattern»" priority="2">«rule»</xsl:template>
</xsl:stylesheet>"##;

const ACCUMULATORS: &str = r#"<xsl:accumulator name="elements" initial-value="0" streamable="yes">
    <xsl:accumulator-rule match="*" select="$value + 1"/>
    <xsl:accumulator-rule match="b" phase="end" select="$value + accumulator-after('text')"/>
  </xsl:accumulator>
  <xsl:accumulator name="text" initial-value="0" streamable="yes">
    <xsl:accumulator-rule match="text()" select="$value + string-length(.)"/>
    <xsl:accumulator-rule match="b[@x]" phase="end" select="$value + 100"/>
  </xsl:accumulator>
  <xsl:accumulator name="names" initial-value="1 to 8" streamable="yes">
    <xsl:accumulator-rule match="*" select="$value, name()"/>
    <xsl:accumulator-rule match="b" phase="end" select="$value, count(accumulator-before('names'))"/>
  </xsl:accumulator>"#;

/// Below this depth of productions, only those that do not recur are taken.
const DEPTH: u32 = 7;

fn productions(name: &str) -> Productions {
    match name {
        "name" => NAME,
        "test" => TEST,
        "condition" => CONDITION,
        "text-condition" => TEXT_CONDITION,
        "position" => POSITION,
        "up" => UP,
        "predicate" => PREDICATE,
        "step" => STEP,
        "peers" => PEERS,
        "nodes" => NODES,
        "attributes" => ATTRIBUTES,
        "copies" => COPIES,
        "value" => VALUE,
        "selection" => SELECTION,
        "grouping" => GROUPING,
        "group-body" => GROUP_BODY,
        "instruction" => INSTRUCTION,
        "content" => CONTENT,
        "pattern" => PATTERN,
        "rule" => RULE,
        "no-match" => NO_MATCH,
        _ => panic!("there is no production «{name}»"),
    }
}

fn expand(text: &str, depth: u32, random: &mut Rng, out: &mut String) {
    let mut pieces = text.split(['«', '»']);
    while let Some(literal) = pieces.next() {
        out.push_str(literal);
        if let Some(choices) = pieces.next().map(productions) {
            let is_free = depth < DEPTH || choices.iter().all(|choice| !choice.contains('«'));
            expand(choices[if is_free { random.usize(..choices.len()) } else { 0 }], depth + 1, random, out);
        }
    }
}

pub fn stylesheet(random: &mut Rng) -> String {
    let mut text = String::new();
    expand(STYLESHEET, random.u32(..4), random, &mut text);
    // Without accumulators, what the stylesheet cannot reach is left out of the stream.
    text.replace("ACCUMULATORS", if text.contains("accumulator-") { ACCUMULATORS } else { "" })
}

fn element(depth: u32, random: &mut Rng, out: &mut String) {
    let name = random.char('a'..='c');
    out.extend(['<', name]);
    for attribute in ["x", "y"] {
        if random.bool() {
            *out += &format!(" {attribute}=\"{}\"", random.u32(..3));
        }
    }
    out.push('>');
    for _ in 0..random.u32(if depth == 0 { 3..7 } else { 0..6u32.saturating_sub(depth).max(1) }) {
        match random.u32(..10) {
            0..6 => element(depth + 1, random, out),
            6..9 => *out += &format!("t{}", random.u32(..4)),
            _ => *out += "<!--k-->",
        }
    }
    *out += &format!("</{name}>");
}

pub fn document(random: &mut Rng) -> String {
    let mut text = String::new();
    element(0, random, &mut text);
    text
}
