use crate::{compiled_by, initial, stylesheet};
use xslc_compiler::Compiler;
use xslc_runtime::{Error, Source, Transformation, Value};

const SHOUT: &str = "Q{urn:app}shout";

fn compiler() -> Compiler {
    Compiler::new().extension_function(SHOUT, 1)
}

fn unsupplied(body: &str) -> Transformation {
    compiled_by(&compiler(), &initial(body)).transformation()
}

fn shout(arguments: &[Value]) -> Result<Value, Error> {
    let text = arguments[0].single().and_then(|item| item.string_value());
    Ok(text.ok_or_else(|| Error::new("Q{urn:app}silent", "nothing to shout"))?.to_uppercase().into())
}

#[test]
fn a_function_is_reached_by_every_kind_of_call() {
    for body in [
        "{app:shout('a')}",
        "{for-each('a', app:shout#1)}",
        "{app:shout(?)('a')}",
        "{function-lookup(xs:QName('app:shout'), 1)('a')}",
        "<xsl:evaluate xpath='\"app:shout(&apos;a&apos;)\"'/>",
        "<xsl:text use-when='function-available(\"app:shout\", 1)'>A</xsl:text>",
        "<xsl:value-of version='1.0' select='app:shout(\"a\")'/>",
        "<xsl:try>{app:shout(())}<xsl:catch errors='app:silent'>A</xsl:catch></xsl:try>",
    ] {
        assert_eq!(unsupplied(body).extension_function(SHOUT, 1, shout).run_to_string().unwrap(), "A", "{body}");
    }
}

#[test]
fn a_function_sees_the_whole_tree_and_works_in_a_stream() {
    let sibling = |arguments: &[Value]| {
        let node = arguments[0].single().and_then(|item| item.as_node()).unwrap();
        Ok(node.parent().unwrap().children().last().unwrap().into())
    };
    let source = || Source::text("<a><b>x</b><c>y</c></a>");
    let package = compiled_by(&compiler(), "<xsl:template match='/'>{app:shout(a/b)}</xsl:template>");
    let run = package.transformation().source(source()).extension_function(SHOUT, 1, sibling);
    assert_eq!(run.run_to_string().unwrap(), "y");

    let forked = "<xsl:mode streamable='yes'/><xsl:template match='a'><xsl:fork>
        <xsl:sequence select='app:shout(string(b))'/><xsl:sequence select='app:shout(string(c))'/></xsl:fork></xsl:template>";
    let run = compiled_by(&compiler(), forked).transformation().source(source()).extension_function(SHOUT, 1, shout);
    assert_eq!(run.run_to_string().unwrap(), "X Y");
}

#[test]
fn a_function_that_the_run_lacks_is_unavailable() {
    let probe = || unsupplied("{function-available('app:shout')} {function-available('app:shout', 2)}");
    assert_eq!(probe().run_to_string().unwrap(), "false false");
    assert_eq!(probe().extension_function(SHOUT, 1, shout).run_to_string().unwrap(), "true false");
    let error = unsupplied("{app:shout('a')}").run_to_string().unwrap_err();
    assert_eq!((&*error.code(), error.location().line), ("XTDE1420", Some(2)));
}

#[test]
fn a_wrong_call_is_a_static_error() {
    let failure =
        compiler().compile(Source::text(stylesheet(&initial("{app:shuot(1)}<br/>{app:shout()}")))).unwrap_err();
    assert_eq!(failure.errors()[0].hint(), Some("did you mean `app:shout`?"));
    assert_eq!(failure.errors()[1].message(), "the function `app:shout` takes 1 argument, not 0");
}
