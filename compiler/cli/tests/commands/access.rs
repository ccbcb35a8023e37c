//! The access policy.

use crate::folder::{Folder, main_template};

const XINCLUDE: &str = "xmlns='http://www.w3.org/2001/XInclude'";

/// `inbox` holds a stranger's document, and `private` what it must not reach.
fn with_private_file(body: &str) -> Folder {
    let folder = Folder::built(&main_template(body));
    folder.write("private/key.txt", "secret").write("inbox/part.txt", "part");
    #[cfg(unix)]
    std::os::unix::fs::symlink("../private", folder.path("inbox/link")).unwrap();
    folder
}

fn ways_out(folder: &Folder) -> Vec<String> {
    let relative = ["../private", "%2e%2e/private", "sub/../../private", "..%2Fprivate"].map(String::from);
    let others = [format!("file://{}", folder.path("private").display())];
    relative.into_iter().chain(others).chain(cfg!(unix).then(|| "link".into())).collect()
}

#[test]
fn entities_stay_under_the_folder_of_their_document() {
    let folder = with_private_file("{.}");
    let run = |path: &str, options: &str| {
        folder.write("inbox/a.xml", format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{path}'>]><a>&e;</a>"));
        folder.run(&format!("xslrun main.xslp inbox/a.xml {options}"))
    };
    assert_eq!(run("part.txt", "").output(), "part");
    run("part.txt", "--sandbox").says(5, "XSLC0006");
    for way in ways_out(&folder) {
        run(&format!("{way}/key.txt"), "").says(5, "--allow-read");
    }
    assert_eq!(run("../private/key.txt", "--allow-read private").output(), "secret");
    let piped = "<!DOCTYPE a [<!ENTITY e SYSTEM 'inbox/part.txt'>]><a>&e;</a>";
    folder.run_with_input("xslrun main.xslp -", piped).says(5, "XSLC0006");
}

#[test]
fn xml_base_does_not_widen_what_an_inclusion_may_read() {
    let folder = with_private_file("{.}");
    for way in ways_out(&folder) {
        let include = format!("<include {XINCLUDE} href='key.txt' parse='text'><fallback/></include>");
        folder.write("inbox/a.xml", format!("<a xml:base='{way}/'>{include}</a>"));
        let run = folder.command("xslrun ../main.xslp a.xml --xinclude").current_dir(folder.path("inbox")).output();
        assert_eq!(run.unwrap().status.code(), Some(5), "{way}");
    }
}

#[test]
fn results_stay_under_the_output_folder() {
    let folder = with_private_file("<xsl:result-document href='{.}/new.xml'><a/></xsl:result-document>");
    let run = |way: &str, options: &str| {
        folder.run_with_input(&format!("xslrun main.xslp - -o inbox/out.xml {options}"), &format!("<a>{way}</a>"))
    };
    for way in ways_out(&folder) {
        run(&way, "").says(5, "--allow-write");
    }
    assert_eq!(folder.list("private"), ["key.txt"]);
    run("../private", "--allow-write private").output();
    assert_eq!(folder.read("private/new.xml"), "<a/>");
}

#[test]
fn the_sandbox_limits_data_and_cannot_be_caught() {
    let read = "<xsl:try>{unparsed-text('private/key.txt')}<xsl:catch>caught</xsl:catch></xsl:try>";
    let folder = with_private_file(&format!("{read} {{exists(environment-variable('PATH'))}}"));
    assert_eq!(folder.run("xslrun main.xslp").output(), "secret true");
    folder.run("xslrun main.xslp --sandbox").says(5, "XSLC0006");
    assert_eq!(folder.run("xslrun main.xslp --sandbox --allow-read private").output(), "secret false");
}

#[test]
fn the_sandbox_limits_where_a_transformation_finds_its_stylesheet() {
    let folder = Folder::built(&main_template("{transform(map { 'stylesheet-location': 'other/a.xsl' })?output}"));
    folder.write("other/a.xsl", main_template("inner"));
    folder.run("xslrun main.xslp --sandbox").says(5, "--embed-from-run");
    folder.run("xslc run main.xsl --sandbox").says(5, "--allow-read");
    assert_eq!(folder.run("xslc run main.xsl --sandbox --allow-read other").output(), "inner");
}

#[test]
fn a_remote_uri_resolves_only_through_a_catalog() {
    let folder = Folder::built(&main_template("{doc('http://data.invalid/a.xml')}"));
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
      <uri name='http://data.invalid/a.xml' uri='copy.xml'/></catalog>";
    folder.write("catalog.xml", catalog).write("copy.xml", "<a>local</a>");
    folder.run("xslrun main.xslp").says(1, "catalog");
    assert_eq!(folder.run("xslrun main.xslp --catalog catalog.xml --sandbox").output(), "local");
}

#[test]
fn a_remote_dtd_is_skipped_until_an_entity_is_needed() {
    let folder = Folder::built(&main_template("{.}"));
    let run = |text| {
        folder.run_with_input(
            "xslrun main.xslp -",
            &format!("<!DOCTYPE a SYSTEM 'http://dtd.invalid/a.dtd'><a>{text}</a>"),
        )
    };
    run("plain").says(0, "warning[");
    run("&nbsp;").says(1, "nbsp");
}
