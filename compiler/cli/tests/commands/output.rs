//! Results: their form, and that no failure leaves half of one.

use crate::folder::{Folder, main_template, stylesheet};

const TWO_RESULTS: &str = "<xsl:param name='ending'/>
<xsl:output indent='yes'/>
<xsl:template name='xsl:initial-template'>
  <xsl:result-document href='parts/one.txt' method='text'><p>one</p></xsl:result-document>
  <a><b>é</b><xsl:if test='$ending'>{1 to 100000}<xsl:message terminate='yes'/></xsl:if></a>
</xsl:template>";

#[test]
fn secondary_results_go_beside_the_principal_one() {
    let folder = Folder::built(&stylesheet(TWO_RESULTS));
    assert_eq!(folder.run("xslrun main.xslp -o out/a.xml").output(), "");
    assert_eq!([folder.read("out/a.xml"), folder.read("out/parts/one.txt")], ["<a>\n  <b>é</b>\n</a>\n", "one"]);
}

#[test]
fn serialization_can_be_overridden() {
    let folder = Folder::built(&stylesheet(TWO_RESULTS));
    let overridden = folder.run("xslrun main.xslp --output-property indent=no --output-property encoding=US-ASCII");
    assert_eq!(overridden.output(), "<a><b>&#xE9;</b></a>");
    assert_eq!(folder.run("xslrun main.xslp --plain-xml").output(), "<a><b>é</b></a>");
    assert_eq!(folder.read("parts/one.txt"), "<p>one</p>");
}

#[test]
fn a_failed_run_leaves_earlier_files_as_they_were() {
    let folder = Folder::built(&stylesheet(TWO_RESULTS));
    folder.write("out/a.xml", "earlier").write("out/parts/one.txt", "earlier");
    folder.run("xslrun main.xslp -o out/a.xml --param ending=bad").says(1, "XTMM9000");
    assert_eq!([folder.read("out/a.xml"), folder.read("out/parts/one.txt")], ["earlier", "earlier"]);
    assert_eq!([folder.list("out"), folder.list("out/parts")], [vec!["a.xml", "parts"], vec!["one.txt"]]);
}

#[test]
fn a_name_that_cannot_be_used_is_found_before_any_file_is_replaced() {
    let href = "{if (. = 20) then string-join((1 to 300) ! 'long') else .}";
    let results = format!("<xsl:for-each select='1 to 20'><xsl:result-document href=\"out/{href}\"/></xsl:for-each>");
    let folder = Folder::built(&main_template(&results));
    folder.run("xslrun main.xslp").says(1, "XSLC0007");
    assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
}

#[test]
fn a_result_may_replace_its_source() {
    let folder = Folder::built(&stylesheet("<xsl:mode streamable='yes' on-no-match='shallow-copy'/>"));
    let document = format!("<a>{}</a>", "<b/>".repeat(100_000));
    folder.write("a.xml", &document).run("xslrun main.xslp a.xml -o a.xml").output();
    assert!(folder.read("a.xml") == document);
}

#[test]
fn packages_are_chained() {
    let folder = Folder::built(&main_template("<n>{n * 2}</n>"));
    let chained = folder.run_with_input("xslrun main.xslp - --then main.xslp --then main.xslp", "<n>3</n>");
    assert_eq!(chained.output(), "<n>24</n>");
}

#[test]
fn exslt_writes_from_a_variable_and_the_last_write_wins() {
    let write = |text| format!("<exsl:document href='note.txt' method='text'>{text}</exsl:document>");
    let folder = Folder::built(&main_template(&format!(
        "<a xmlns:exsl='http://exslt.org/common' xsl:extension-element-prefixes='exsl'>
           <xsl:variable name='unused'>{}</xsl:variable>{}
         </a>",
        write("first").replace("note", "only") + &write("first"),
        write("second")
    )));
    assert_eq!(folder.run("xslrun main.xslp").output(), "<a/>");
    assert_eq!([folder.read("only.txt"), folder.read("note.txt")], ["first", "second"]);
}

#[cfg(target_os = "linux")]
mod on_linux {
    use super::*;
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;

    const LARGE: &str = "<xsl:for-each select='1 to 100000'><b/></xsl:for-each>";

    #[test]
    fn devices_and_pipes_are_written_directly() {
        let folder = Folder::built(&main_template("done"));
        assert_eq!(folder.run("xslrun main.xslp -o /dev/stdout").output(), "done");
        assert_eq!(folder.run("sh -c 'mkfifo pipe; xslrun main.xslp -o pipe & cat pipe'").output(), "done");
    }

    #[test]
    fn a_full_disk_is_an_error_and_leaves_no_half_file() {
        let folder = Folder::built(&main_template(LARGE));
        folder.run("xslrun main.xslp -o /dev/full").says(1, "No space left");
        folder.write("out/a.xml", "earlier");
        folder.run("sh -c \"trap '' XFSZ; ulimit -f 100; xslrun main.xslp -o out/a.xml\"").says(1, "XSLC0007");
        assert_eq!((folder.list("out"), folder.read("out/a.xml")), (vec!["a.xml".into()], "earlier".into()));
    }

    #[test]
    fn a_closed_pipe_fails_the_run_with_its_secondary_results() {
        let body = format!("<xsl:result-document href='part.xml'><p/></xsl:result-document>{LARGE}");
        let folder = Folder::built(&main_template(&body));
        let mut child = folder.command("xslrun main.xslp").spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
    }

    #[test]
    fn a_signal_leaves_nothing_behind() {
        let secondary = "<xsl:result-document href='part.xml'><p/></xsl:result-document>";
        for (begun, signal) in [(LARGE, 15), (secondary, 15), (secondary, 9)] {
            let wait = "<xsl:message>waiting</xsl:message>{unparsed-text('/dev/stdin')}";
            let folder = Folder::built(&main_template(&format!("{begun}{wait}")));
            let mut child =
                folder.write("out/a.xml", "earlier").command("xslrun main.xslp -o out/a.xml").spawn().unwrap();
            let _open_input = child.stdin.take();
            BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
            assert_eq!(folder.list("out").len(), 2);
            folder.run(&format!("sh -c 'kill -{signal} {}'", child.id())).output();
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            let mut left = folder.list("out");
            // Nothing can be done on SIGKILL, so a hidden file stays.
            left.retain(|name| signal != 9 || !name.ends_with(".xslc-partial"));
            assert_eq!((left, folder.read("out/a.xml")), (vec!["a.xml".into()], "earlier".into()));
        }
    }
}

#[test]
fn what_cannot_shape_the_output_is_not_passed_over_in_silence() {
    let check = |attributes: &str| {
        let declaration = format!("<xsl:output xmlns:saxon='http://saxon.sf.net/' {attributes}/>");
        Folder::new().write("main.xsl", crate::folder::stylesheet(&declaration)).run("xslc check main.xsl")
    };
    check("saxon:next-in-chain='next.xsl'").says(3, "`saxon:next-in-chain` is not supported");
    check("parameter-document='missing.xml'").says(0, "a parameter document is ignored: cannot read missing.xml");
}
