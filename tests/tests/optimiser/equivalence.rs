//! Random stylesheets give the same results with and without the optimiser.

use crate::{compile, compiler, run_with_messages, stylesheet};
use fastrand::Rng;
use xslc_tests::grammar::{Grammar, document};

#[rustfmt::skip]
const GRAMMAR: Grammar = Grammar(&[
    ("name", &["a", "b", "c", "*"]),
    ("test", &["a", "b", "c", "*", "*", "node()", "text()"]),
    ("attribute", &["@x", "@y"]),
    (
        "axis",
        &[
            "",
            "",
            "",
            "",
            "",
            "descendant::",
            "descendant-or-self::",
            "self::",
            "parent::",
            "ancestor::",
            "ancestor-or-self::",
            "following-sibling::",
            "preceding-sibling::",
            "following::",
            "preceding::",
        ],
    ),
    ("step", &["«name»", "«name»", "«axis»«test»", "«axis»«test»[«predicate»]", "«name»[«predicate»]"]),
    ("literal", &["0", "1", "2", "'1'", "'t1'", "''", "1.5", "1e0"]),
    ("comparison", &["=", "=", "=", "!=", "&lt;", ">="]),
    (
        "predicate",
        &[
            "«attribute»",
            "«boolean»",
            "«number»",
            "1",
            "last()",
            "position() «comparison» «number»",
            "«attribute» = $v/«attribute»",
            "«attribute» = current()/«attribute»",
            "«nodes»/«attribute» = $s",
            "«attribute» = «value»",
            "«failing»",
            "«failing»",
            "f:noisy(«boolean»)",
        ],
    ),
    (
        "failing",
        &[
            "xs:integer(@x) idiv xs:integer(@y) >= 0",
            "not(@x = '2' and error())",
            "not(@y = '1' and text() > 0)",
            "(. > 0 or true())",
            "not(@x = '1') or $broken",
        ],
    ),
    (
        "nodes",
        &[
            "«step»",
            "«step»",
            ".",
            "$v",
            "$all",
            "current()",
            "/*",
            "//«step»",
            "/*/«step»",
            ".//«step»",
            "«nodes»/«step»",
            "«nodes»/«step»",
            "«nodes»/.",
            "«nodes»/«attribute»/..",
            "(«nodes» | «nodes»)",
            "(«step» | «step»)",
            "(«attribute» | «name»)",
            "(«nodes» except «nodes»)",
            "(«nodes»)[«predicate»]",
            "$all[«predicate»]",
            "$v/«step»",
            "key('k', «value»)",
            "f:children(«nodes»)",
            "f:noisy(«nodes»)",
            "f:first(«nodes», «value»)",
            "f:heard(«nodes»)",
            "«name»[«failing»]",
            "//«name»[«failing»]",
            "$v/«name»[«failing»]",
            "$all[«failing»]",
            "(«nodes»)[1]",
            "(«nodes»)[2]",
            "(«nodes»)[position() &lt; 3]",
            "head(«nodes»)",
            "subsequence(«nodes», 2, 1)",
            "(«nodes», «nodes»)",
            "(if («boolean») then «nodes» else «nodes»)",
            "(let $v := «nodes» return «nodes»)",
            "(for $v in «nodes» return «nodes»)/.",
        ],
    ),
    (
        "number",
        &[
            "1",
            "2",
            "count(«nodes»)",
            "count(«nodes»)",
            "position()",
            "last()",
            "$ten",
            "(«number» + «number»)",
            "(«number» idiv «number»)",
            "f:twice(«number»)",
            "f:noisy(«number»)",
            "f:first(«number», «value»)",
            "sum(«nodes»/«attribute»)",
            "string-length(«string»)",
            "number((«nodes»)[1]/«attribute»)",
        ],
    ),
    (
        "string",
        &[
            "'t1'",
            "$s",
            "local-name()",
            "string((«nodes»)[1])",
            "string(«attribute»)",
            "concat(«string», «literal», «string»)",
            "substring-after(«string», 't')",
            "string(«number»)",
            "(let $s := «string» return concat($s, «string»))",
            "(if (@x = '0') then «string» else if (@x = '1') then 'p' else if (@x = '2') then «string» else if (@x = '3') then 'q' else 'r')",
        ],
    ),
    (
        "boolean",
        &[
            "«attribute»",
            "true()",
            "false()",
            "«nodes»",
            "not(«boolean»)",
            "boolean(«boolean»)",
            "(«boolean» and «boolean»)",
            "(«boolean» or «boolean»)",
            "«number» «comparison» «number»",
            "«value» «comparison» «value»",
            "count(«nodes») «comparison» «number»",
            "count(«nodes») > 0",
            "local-name() = 'a'",
            "exists(«nodes»)",
            "contains(«string», «string»)",
            "(some $v in «nodes» satisfies «boolean»)",
            "(every $v in «nodes» satisfies «boolean»)",
            "empty(«value»)",
            "«nodes» instance of element(a)+",
        ],
    ),
    (
        "value",
        &[
            "«attribute»",
            "«literal»",
            "«string»",
            "«number»",
            "«nodes»/«attribute»",
            "«nodes»",
            "(«boolean»)",
            "(«value», «value»)",
            "(for $v in «nodes» return «value»)",
            "(«nodes» ! «value»)",
            "$table(«string»)",
            "[«value», «value»](«number»)",
            "f:noisy(«value»)",
            "(«value»)[1]",
            "(for $i in (1, 2) return «value»)",
            "(for $i in (1, 2) return («nodes»)[$i])",
            "(for $i in (1, 2) return some $v in «nodes» satisfies $i > 0)",
            "(for $i in ('0', '1') return «nodes»/«attribute» = $i)",
            "(for $i in ('0', '1') return exists(«nodes»[«attribute» = $i]))",
            "(let $table := map { «string»: «value» } return «value»)",
        ],
    ),
    (
        "instruction",
        &[
            "<xsl:value-of select=\"«value»\"/>",
            "<xsl:value-of select=\"«value»\"/>",
            "<e n=\"{«value»}\">«instruction»</e>",
            "<xsl:copy-of select=\"(«nodes»)[not(. instance of attribute())]\"/>",
            "«instruction»;«instruction»",
            "<xsl:message select=\"count(«value»)\"/>",
            "<xsl:value-of><xsl:sequence select=\"«number»\"/><xsl:message>after</xsl:message></xsl:value-of>",
            "<e><xsl:variable name='v' as='node()*'><xsl:sequence select=\"«nodes»\"/><xsl:message>after</xsl:message></xsl:variable>«instruction»</e>",
            "<xsl:iterate select=\"«nodes»\"><xsl:break>«instruction»</xsl:break></xsl:iterate>",
            "<xsl:if test=\"«boolean»\">«instruction»</xsl:if>",
            "<xsl:for-each select=\"«nodes»\">«instruction»,</xsl:for-each>",
            "<xsl:for-each select=\"«nodes»\"><xsl:sort select=\"«string»\"/>«instruction»,</xsl:for-each>",
            "<xsl:for-each-group select=\"«nodes»\" group-by=\"«string»\"><xsl:value-of select='count(current-group())'/>«instruction»</xsl:for-each-group>",
            "<e><xsl:variable name='v' select=\"«nodes»\"/>«instruction»«instruction»</e>",
            "<e><xsl:variable name='s'>«instruction»</xsl:variable>«instruction»«instruction»</e>",
            "<xsl:apply-templates select=\"«nodes»\" mode='m'><xsl:with-param name='s' select=\"«string»\"/></xsl:apply-templates>",
        ],
    ),
]);

const DECLARATIONS: &str = "<xsl:template match='/'><xsl:for-each select='*'>«instruction»</xsl:for-each></xsl:template>
<xsl:template match='a[@x]' mode='m'><xsl:param name='s'/><xsl:value-of select='$s, position(), last(), @y'/></xsl:template>
<xsl:template match='b' mode='m'><xsl:apply-templates select='c' mode='m'/></xsl:template>
<xsl:variable name='v' select='/*/*[1]'/>
<xsl:variable name='all' select='//*'/>
<xsl:variable name='s' select=\"'1'\"/>
<xsl:variable name='ten' select='10'/>
<xsl:variable name='table' select=\"map { '1': //b, 't1': 2, 'a': 'a' }\"/>
<xsl:key name='k' match='b' use='@x'/>
<xsl:function name='f:twice'><xsl:param name='n'/><xsl:sequence select='$n + $n'/></xsl:function>
<xsl:function name='f:children'><xsl:param name='nodes'/><xsl:sequence select='$nodes/*'/></xsl:function>
<xsl:function name='f:first'><xsl:param name='a'/><xsl:param name='b'/><xsl:sequence select='$a'/></xsl:function>
<xsl:function name='f:noisy'><xsl:param name='a'/><xsl:message select='count($a)'/><xsl:sequence select='$a'/></xsl:function>
<xsl:function name='f:heard'><xsl:param name='a'/><xsl:sequence select='$a'/><xsl:message>late</xsl:message></xsl:function>
<xsl:variable name='broken' select='xs:integer(name(/*))'/>";

/// The first message of `expected` that `found` has fewer times.
fn dropped_message<'a>(expected: &'a [String], found: &[String]) -> Option<&'a String> {
    let count = |messages: &[String], wanted: &String| messages.iter().filter(|it| *it == wanted).count();
    // A message whose content fails shows the error instead, and the optimiser may skip what would fail.
    let mut sound = expected.iter().filter(|message| !message.starts_with("error["));
    sound.find(|message| count(found, message) < count(expected, message))
}

/// The optimiser may skip what would fail, as the standard allows. It adds no failure, and drops no message.
#[test]
fn optimised_results_equal_plain_ones() {
    let rounds = std::env::var("XSLC_OPTIMISER_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut compared = 0;
    let mut projected = 0;
    let mut with_messages = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let declarations = GRAMMAR.expand(DECLARATIONS, random.u32(3..8), &mut random);
        let stylesheet = stylesheet(if seed % 3 == 0 { "1.0" } else { "3.0" }, &declarations);
        let Ok(plain) = compile(&stylesheet, false) else { continue };
        let optimised = compile(&stylesheet, true).unwrap();
        projected += u64::from(compiler().explain(&stylesheet).unwrap().projects_source);
        for _ in 0..4 {
            let source = document(&mut random);
            let case = format!("seed {seed}\n{}\n{source}", declarations.lines().next().unwrap());
            let (Ok(expected), expected_messages) = run_with_messages(&plain, &source) else { continue };
            let (found, found_messages) = run_with_messages(&optimised, &source);
            assert_eq!(found.unwrap_or_else(|error| error.to_string()), expected, "{case}");
            assert_eq!(dropped_message(&expected_messages, &found_messages), None, "{case}");
            compared += 1;
            with_messages += u64::from(!expected_messages.is_empty());
        }
    }
    assert!(compared > 2 * rounds, "{compared} compared");
    assert!(projected > rounds / 20, "{projected} projected");
    assert!(with_messages > rounds / 4, "{with_messages} with messages");
}
