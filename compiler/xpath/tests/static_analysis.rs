//! What the parser and the type checker say of an expression.

use std::fmt::Write;
use xslc_xpath::standalone::Expression;

/// Each line of the text as an expression, with its static type or its errors, and any warnings.
fn check(expressions: &str) -> String {
    let mut report = String::new();
    for text in expressions.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (ty, diagnostics) = match (Expression { optimise: false, ..Expression::new(text) }).tree() {
            Ok((expr, warnings)) => (format!("  as {}", expr.ty), warnings),
            Err(errors) => (String::new(), errors),
        };
        writeln!(report, "{text}{ty}").unwrap();
        for diagnostic in diagnostics {
            let start = diagnostic.span.start as usize;
            let end = diagnostic.span.end as usize;
            let marks = " ".repeat(start) + &"^".repeat((end - start).max(1));
            let severity = if diagnostic.is_error() { "error" } else { "warning" };
            writeln!(report, "{marks} {severity}[{}]: {}", diagnostic.code, diagnostic.message).unwrap();
            if let Some(hint) = diagnostic.hint {
                writeln!(report, "{} help: {hint}", " ".repeat(marks.len())).unwrap();
            }
        }
    }
    report
}

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(check(
        "
        1 +
        (1, 2
        a[1
        a b
        'open
        1 (: open
        if (a) then b
        for $x := 1 return $x
        1 < 2 < 3
        10div 3
        sibling::a
        item(1)
        map { 1 }
        .?
        1 cast as item()
        1 instance of tuple(a: xs:integer)
        "
    ));
}

#[test]
fn unknown_names() {
    insta::assert_snapshot!(check(
        "
        string-lenght('a')
        substring('a')
        map:sise(map {})
        let $total := 1 return $totl + $other
        mth:pi()
        1 instance of xs:interger
        1 cast as xs:NOTATION
        schema-element(a)
        function($a, $a) { 1 }
        "
    ));
}

#[test]
fn inferred_types() {
    insta::assert_snapshot!(check(
        "
        1 + 2
        1 div 2
        @a + 1
        (1, 2.5)
        if (a) then 'x' else ()
        a/@b
        ..
        (a | text())[1]
        data(@a)
        for $n in 1 to 3 return $n * 1e0
        abs(xs:short(1))
        reverse((1, 2))
        sum(1 to 3)
        current-date() - current-date()
        function($n as xs:integer) as xs:string { string($n) }(1)
        (. treat as map(xs:string, xs:date))?due
        "
    ));
}

#[test]
fn what_must_fail_is_an_error() {
    insta::assert_snapshot!(check(
        "
        'a' + 1
        1 eq 'a'
        upper-case(1)
        string-length(('a', 'b'))
        substring('a', ())
        (1, 2)/a
        a | 1
        current-date() cast as xs:integer
        map {} + 1
        upper-case(if (a) then 1 else 'a')
        "
    ));
}

#[test]
fn a_step_that_selects_nothing_is_a_warning() {
    insta::assert_snapshot!(check(
        "
        @a/b
        text()/@a
        a/self::b
        /..
        a/text()/..
        "
    ));
}
