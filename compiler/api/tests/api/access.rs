use crate::{IDENTITY, package, template};
use std::fs::{self, File};
use std::io;
use xslc_runtime::{Access, ErrorKind, Purpose, Source};

const SPLIT: &str = "<xsl:result-document href='parts/a.xml'><a/></xsl:result-document>";

#[test]
fn a_run_starts_in_the_sandbox() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("data.txt");
    fs::write(&data, "kept").unwrap();
    let read = || template(&format!("{{unparsed-text('file://{}')}}", data.display()));
    let refusal = read().run_to_string().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Denied);
    assert!(refusal.hint().unwrap().contains("`allow_read`"), "{refusal}");
    for access in [Access::new().allow_read(folder.path()), Access::new().sandbox(false)] {
        assert_eq!(read().access(&access).run_to_string().unwrap(), "kept");
    }
    let entity = Source::text(format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{}'>]><a>&e;</a>", data.display()));
    assert_eq!(
        package(IDENTITY).transformation().source(entity).run_to_string().unwrap_err().kind(),
        ErrorKind::Denied
    );
    assert_eq!(template("{count(available-environment-variables())}").run_to_string().unwrap(), "0");
    assert_eq!(template(SPLIT).run_to_string().unwrap_err().kind(), ErrorKind::Denied);
}

#[test]
fn a_resolver_serves_declines_or_fails() {
    let access = Access::new().resolver(|request| match (request.uri, request.purpose) {
        ("urn:app:order", Purpose::Source) => Ok(Some(Box::new("<order/>".as_bytes()))),
        ("urn:app:rates", Purpose::Data) => Ok(Some(Box::new("<rates>7</rates>".as_bytes()))),
        ("urn:app:down", _) => Err(io::Error::other("the store is down")),
        _ => Ok(None),
    });
    let run = |body| template(body).access(&access);
    let served = run("{name(*)} {doc('urn:app:rates')}").context(Source::uri("urn:app:order"));
    assert_eq!(served.run_to_string().unwrap(), "order 7");
    assert_eq!(run("{doc-available('urn:app:other')}").run_to_string().unwrap(), "false");
    assert!(run("{doc('urn:app:down')}").run_to_string().unwrap_err().message().contains("the store is down"));
}

#[test]
fn secondary_results_go_to_the_handler_whatever_the_destination() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().to_owned();
    let run = template(SPLIT).on_result(move |uri| Ok(Box::new(File::create(root.join(uri.replace('/', "-")))?)));
    assert_eq!(run.run_to_tree().unwrap().children().count(), 0);
    assert_eq!(fs::read_to_string(folder.path().join("parts-a.xml")).unwrap(), "<a/>");
    let refused = template(SPLIT).on_result(|_| Err(io::Error::other("full"))).run_to_value().unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Write);
}

#[test]
fn files_appear_only_when_the_run_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let (main, part) = (folder.path().join("main.xml"), folder.path().join("parts/a.xml"));
    template(&format!("{SPLIT}<main/>{{error()}}")).run_to_file(&main).unwrap_err();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    template(SPLIT).run_to_file(&main).unwrap();
    assert_eq!((main.exists(), part.exists()), (false, true));

    fs::remove_file(&part).unwrap();
    let run = template(SPLIT).base_output_uri(&format!("file://{}/", folder.path().display()));
    run.access(&Access::new().allow_write(folder.path())).run_to_string().unwrap();
    assert_eq!(fs::read_to_string(part).unwrap(), "<a/>");
}
