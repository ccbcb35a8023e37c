use crate::{compiled_by, initial, stylesheet, template};
use std::fs;
use xslc_compiler::Compiler;
use xslc_runtime::{Access, ErrorKind, Node, Package, Source};

#[test]
fn every_static_error_is_given_with_its_line() {
    let failure = Compiler::new().compile(Source::text(stylesheet(&initial("<p>{$a}</p>\n<p>{b()}</p>")))).unwrap_err();
    let found = Vec::from_iter(failure.errors().iter().map(|it| (it.kind(), it.code(), it.location().line)));
    assert_eq!(
        found,
        [(ErrorKind::Static, "XPST0008".into(), Some(2)), (ErrorKind::Static, "XPST0017".into(), Some(3))]
    );
    assert!(failure.to_string().contains("3 | <p>{b()}"), "{failure}");
}

#[test]
fn a_stylesheet_is_bytes_or_a_tree_and_its_modules_come_from_the_resolver() {
    let access = Access::new().resolver(|request| {
        let module = stylesheet(&initial("{$edition}"));
        Ok(if request.uri == "app:/xslt/part.xsl" { Some(Box::new(std::io::Cursor::new(module))) } else { None })
    });
    let compiler = Compiler::new().access(&access).static_parameter("edition", 2);
    let text = stylesheet("<xsl:param name='edition' static='yes'/><xsl:include href='part.xsl'/>");
    let bytes = || Source::bytes(text.clone()).base_uri("app:/xslt/main.xsl");
    for source in [bytes(), Node::parse(bytes()).unwrap().into()] {
        let package = compiler.compile(source).unwrap().into_package().unwrap();
        assert_eq!(package.transformation().run_to_string().unwrap(), "2");
    }
}

#[test]
fn embedded_data_travels_with_the_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (main, data) = (folder.path().join("main.xsl"), folder.path().join("data"));
    fs::create_dir(&data).unwrap();
    fs::write(data.join("rate.xml"), "<rate>19</rate>").unwrap();
    fs::write(&main, stylesheet(&initial("{doc('data/rate.xml')}"))).unwrap();
    let bare = Compiler::new().portable(true).compile(Source::path(&main)).unwrap();
    assert_eq!(bare.warnings()[0].code(), "XSLC0008");
    let bytes = Compiler::new().embed(data).compile(Source::path(&main)).unwrap().as_bytes().to_vec();
    drop(folder);
    assert_eq!(Package::from_bytes(bytes).unwrap().transformation().run_to_string().unwrap(), "19");
}

#[test]
fn transform_compiles_only_with_a_lent_compiler() {
    let body = initial(
        "{transform(map{'stylesheet-text': $inner, 'initial-template': xs:QName('xsl:initial-template')})?output}",
    );
    let package = compiled_by(&Compiler::new(), &format!("<xsl:param name='inner'/>{body}"));
    let run = || package.transformation().parameter("inner", stylesheet(&initial("inner")));
    assert!(run().run_to_string().unwrap_err().code().starts_with("FOXT"));
    assert_eq!(Compiler::new().lend_to(run()).run_to_string().unwrap(), "inner");
    let wrong = Compiler::new().static_parameter("a b", 1).lend_to(template(""));
    assert_eq!(wrong.run_to_string().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_package_is_taken_in_place_of_a_stylesheet() {
    let bytes = Compiler::new().compile(Source::text(stylesheet(&initial("kept")))).unwrap().as_bytes().to_vec();
    let again = Compiler::new().compile(Source::bytes(bytes.clone())).unwrap();
    assert_eq!(again.as_bytes(), bytes);
    assert_eq!(again.into_package().unwrap().transformation().run_to_string().unwrap(), "kept");
    let failure = Compiler::new().static_parameter("a", 1).compile(Source::bytes(bytes)).unwrap_err();
    assert!(failure.to_string().contains("is compiled already"), "{failure}");
}
