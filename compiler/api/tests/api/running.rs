use crate::{IDENTITY, STREAMED_IDENTITY, package, template};
use std::sync::mpsc;
use xslc_runtime::{ErrorKind, Item, MessageKind, Node, NodeKind, Package, Source, Value};

#[test]
fn every_kind_of_source_reaches_every_destination() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("in.xml"), folder.path().join("new/out.xml"));
    let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>";
    std::fs::write(&input, latin).unwrap();
    let sources: [&dyn Fn() -> Source; 5] = [
        &|| Source::path(&input),
        &|| Source::bytes(latin),
        &|| Source::reader(std::fs::File::open(&input).unwrap()),
        &|| Source::text("<?xml version='1.0' encoding='ISO-8859-1'?><a>é</a>"),
        &|| Node::parse(Source::bytes(latin)).unwrap().into(),
    ];
    for package in [package(IDENTITY), package(STREAMED_IDENTITY)] {
        for source in sources {
            let (run, mut bytes) = (|| package.transformation().source(source()), Vec::new());
            run().run_to_writer(&mut bytes).unwrap();
            run().run_to_file(&output).unwrap();
            let results = [
                String::from_utf8(bytes).unwrap(),
                std::fs::read_to_string(&output).unwrap(),
                run().run_to_string().unwrap(),
                run().run_to_tree().unwrap().to_xml().unwrap(),
                run().run_to_value().unwrap().single().unwrap().as_node().unwrap().to_xml().unwrap(),
            ];
            assert_eq!(results, ["<a>é</a>"; 5]);
        }
    }
}

#[test]
fn a_saved_package_loads_and_threads_share_it() {
    let path = tempfile::tempdir().unwrap();
    let path = path.path().join("copy.xslp");
    package(IDENTITY).save(&path).unwrap();
    let loaded = &Package::load(&path).unwrap();
    package(STREAMED_IDENTITY).save(&path).unwrap();
    loaded.verify().unwrap();
    std::thread::scope(|scope| {
        for text in (0..4).map(|n| format!("<a>{n}</a>")) {
            let run = loaded.transformation().source(Source::text(&text));
            scope.spawn(move || assert_eq!(run.run_to_string().unwrap(), text));
        }
    });
}

#[test]
fn entry_points_take_their_parameters() {
    let package = package(
        "<xsl:param name='app:g' as='xs:integer' select='0'/>
         <xsl:template name='t' match='*' mode='m'>
           <xsl:param name='p'/><xsl:param name='q' tunnel='yes'/>{$app:g + 1} {$p} {$q}</xsl:template>
         <xsl:function name='app:twice' visibility='public'><xsl:param name='n'/><xsl:sequence select='$n, $n'/></xsl:function>",
    );
    let run = || {
        let run = package.transformation().parameter("Q{urn:app}g", Item::atomic("untypedAtomic", "4").unwrap());
        run.template_parameter("p", true).tunnel_parameter("q", Value::from_iter([1.5, 2.0]))
    };
    assert_eq!(run().initial_template("t").run_to_string().unwrap(), "5 true 1.5 2");
    assert_eq!(run().initial_mode("m").source(Source::text("<a/>")).run_to_string().unwrap(), "5 true 1.5 2");
    let pair = run().initial_function("Q{urn:app}twice", [7.into()]).run_to_value().unwrap();
    assert_eq!(Vec::from_iter(pair.iter().map(|item| item.as_i64())), [Some(7); 2]);
}

#[test]
fn a_raw_result_keeps_its_types() {
    let value =
        template("<xsl:sequence select=\"map{'k': [1.5, ()]}, QName('urn:x', 'p:n')\"/><xsl:attribute name='a'/>");
    let items: Vec<_> = value.run_to_value().unwrap().iter().collect();
    let (key, array) = items[0].entries().unwrap().next().unwrap();
    let members: Vec<_> = array.single().unwrap().members().unwrap().collect();
    assert_eq!((key.as_str(), members[0].single().unwrap().type_name()), (Some("k"), Some("decimal")));
    assert!(members[1].is_empty());
    assert_eq!(items[1].string_value().unwrap(), "Q{urn:x}n");
    assert_eq!(items[2].as_node().unwrap().kind(), NodeKind::Attribute);
}

#[test]
fn text_that_xml_cannot_hold_is_never_written() {
    let package = package("<xsl:param name='p'/><xsl:template name='t'><a>{$p}</a></xsl:template>");
    let outcome = package.transformation().initial_template("t").parameter("p", "a\0b").run_to_string();
    assert_eq!(outcome.unwrap_err().code(), "SERE0006");
}

#[test]
fn errors_have_a_kind_a_code_and_a_place() {
    let error = template("\n  {error(xs:QName('app:no'), 'refused')}").run_to_string().unwrap_err();
    assert_eq!((error.kind(), &*error.code(), error.message()), (ErrorKind::Dynamic, "Q{urn:app}no", "refused"));
    assert_eq!((error.location().uri, error.location().line), (Some("urn:app:main"), Some(3)));

    let source = Source::text("<a>\n<b></a>").base_uri("urn:app:order");
    let error = package(IDENTITY).transformation().source(source).run_to_string().unwrap_err();
    assert_eq!((error.location().uri, error.location().line), (Some("urn:app:order"), Some(2)));
}

#[test]
fn wrong_settings_are_reported_by_the_run() {
    let runs = [
        template("").parameter("a b", 1),
        template("").output_property("indent", "perhaps"),
        template("").base_output_uri("relative/"),
        template("").extension_function("plain", 0, |_| Ok(1.into())),
        template("").extension_function("Q{http://www.w3.org/2005/xpath-functions}new", 0, |_| Ok(1.into())),
    ];
    assert_eq!(runs.map(|run| run.run_to_string().unwrap_err().kind()), [ErrorKind::Usage; 5]);
}

#[test]
fn messages_reach_the_handler_in_order() {
    let (sender, messages) = mpsc::channel();
    let run =
        template("<xsl:message>a<b>c</b></xsl:message>{trace(1, 'n')}<xsl:message terminate='yes'>end</xsl:message>");
    let error = run.on_message(move |message| sender.send(message).unwrap()).run_to_string().unwrap_err();
    let messages: Vec<_> = messages.iter().collect();
    assert_eq!(
        Vec::from_iter(messages.iter().map(|message| (message.kind, message.text.as_str()))),
        [(MessageKind::Message, "ac"), (MessageKind::Trace, "n: 1"), (MessageKind::Termination, "end")]
    );
    assert_eq!(messages[0].content.as_ref().unwrap().to_xml().unwrap(), "a<b>c</b>");
    assert_eq!(error.code(), "XTMM9000");
}
