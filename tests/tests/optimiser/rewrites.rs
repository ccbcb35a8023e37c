//! One snapshot for each rewrite.

use crate::{compile, compiler, run, stylesheet};

const SOURCE: &str = "<a x='1' y='q'><b x='1'>one<c/></b><c x='2'>two</c><b x='2'><b>three</b></b></a>";

/// The name of a rewrite, and an expression or an instruction on which it fires.
const CASES: &[(&str, &str)] = &[
    ("substitute_alias", "let $n := 2 return @x * $n + $n"),
    ("inline_constant", "@x + $ten"),
    ("inline_function", "f:twice(count(b))"),
    ("drop_unused", "let $all := b return string(@x)"),
    ("inline_single_use", "let $all := b return count($all)"),
    (
        "tree_to_string",
        "<xsl:variable name='t'>(<xsl:value-of select='b'/>)</xsl:variable><xsl:sequence select='concat($t, $t)'/>",
    ),
    ("flatten_sequence", "(1, (), (2, 3))"),
    ("fold_call", "upper-case('a')"),
    ("fold_operator", "1 + 2 * 3"),
    ("fold_comparison", "'a' = 'b'"),
    ("drop_conversion", "let $n := f:twice(1) return abs($n treat as xs:integer)"),
    ("simplify_tests", "if (b | .//c) then 1 else 2"),
    ("prune_branches", "if ($ten = 10) then b else c"),
    ("join_chain", "if (d) then 1 else if (c) then 2 else 3"),
    (
        "chain_to_switch",
        "if (@y = 'o') then 1 else if (@y = 'p') then 2 else if (@y = 'q') then 3 else if (@y = 'r') then 4 else 5",
    ),
    ("prune_connective", "b and $ten = 10 and c"),
    ("drop_boolean", "boolean(@x = 1)"),
    ("count_to_exists", "count(b) > 0"),
    ("literal_to_the_right", "0 &lt; @x"),
    ("name_to_test", "count(*[local-name() = 'b'])"),
    ("ignore_order", "exists(.//b/..)"),
    ("drop_node_set", "<xsl:variable name='t'><e/></xsl:variable><xsl:sequence select='exsl:node-set($t)/e'/>"),
    ("drop_sort", ".//c"),
    ("drop_context_step", "./b"),
    ("descendant_scan", "count(.//b[@x])"),
    ("positional_filter", "b[position() &lt; 2], b[last()], b[2]"),
    ("drop_subscript", "b[2][1]"),
    ("merge_steps", "b | c"),
    ("lift_invariant", "for $n in 1 to 3 return $n + count(.//b)"),
    ("float_variable", "*/b[string() = current()/b[2]/string()]"),
    ("remember_per_document", "/a/b"),
    ("remember_sorted", "count(//b/..)"),
    ("equality_to_index", "let $all := .//* return for $n in * return count($all[@x = $n/@x])"),
    ("hoist_filter", "for $n in * return count(/a/b[@x = $n/@x])"),
    ("index_from_variable", "let $top := self::a return for $n in * return count($top/b[@x = $n/@x])"),
    ("simple_content_to_string", "<xsl:value-of select='@x'/>"),
    ("drop_string_conversion", "<xsl:value-of select='concat(@x, @y)'/>"),
    ("join_literals", "concat('a', 'b', concat(@x, 'c'))"),
    ("share_subexpression", "count(.//b) * count(.//b)"),
];

fn with_body(body: &str) -> xslc_xslt::Stylesheet {
    let body = if body.starts_with('<') { body.to_owned() } else { format!("<xsl:sequence select=\"{body}\"/>") };
    let declarations = format!(
        "<xsl:template match='a'>{body}</xsl:template>
<xsl:variable name='ten' select='10'/>
<xsl:function name='f:twice'><xsl:param name='n'/><xsl:sequence select='2 * $n'/></xsl:function>"
    );
    stylesheet("3.0", &declarations)
}

#[test]
fn each_rewrite_gives_its_tree_and_keeps_the_result() {
    let mut unfired: Vec<&&str> = Vec::new();
    for (name, body) in CASES {
        let stylesheet = with_body(body);
        let explanation = compiler().explain(&stylesheet).unwrap().to_string();
        let rule = explanation.split("\n\n").find(|component| component.starts_with("template")).unwrap();
        unfired.extend((!rule.contains(&format!(": {name}"))).then_some(name));
        insta::assert_snapshot!(*name, rule, body);
        let [plain, optimised] = [false, true].map(|is_on| run(&compile(&stylesheet, is_on).unwrap(), SOURCE).unwrap());
        assert_eq!(optimised, plain, "{name}");
    }
    assert!(unfired.is_empty(), "{unfired:?}");
}

#[test]
fn each_rewrite_has_a_case() {
    let table = include_str!("../../../compiler/xpath/src/optimise/rewrites.rs").split("rewrites![").skip(1);
    let listed = table.flat_map(|list| list[..list.find(']').unwrap()].split(','));
    let names: Vec<_> = listed.filter_map(|rewrite| Some(rewrite.trim().split_once("::")?.1)).collect();
    let missing: Vec<_> = names.iter().filter(|name| !CASES.iter().any(|case| case.0 == **name)).collect();
    assert!(names.len() > 30 && missing.is_empty(), "{missing:?}");
}

#[test]
fn tail_calls_are_marked_and_unreachable_components_removed() {
    let declarations = "<xsl:template match='/'><xsl:sequence select='f:down(300000)'/></xsl:template>
<xsl:function name='f:down'><xsl:param name='n'/><xsl:sequence select='if ($n) then f:down($n - 1) else 0'/></xsl:function>
<xsl:variable name='unread' select='//a'/>";
    let stylesheet = stylesheet("3.0", declarations);
    insta::assert_snapshot!(compiler().explain(&stylesheet).unwrap().to_string());
    assert_eq!(run(&compile(&stylesheet, true).unwrap(), SOURCE).unwrap(), "0");
}
