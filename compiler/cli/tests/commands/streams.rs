//! Streams at both ends of a run.

use crate::folder::{Folder, stylesheet};
use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

const IDENTITY: &str = "<xsl:mode streamable='yes' on-no-match='shallow-copy'/>";

#[test]
fn output_is_written_while_the_input_pauses() {
    let folder = Folder::built(&stylesheet(IDENTITY));
    for line in ["xslrun main.xslp -", "xslrun main.xslp - --then main.xslp"] {
        let mut run = folder.command(line).spawn().unwrap();
        let (mut input, output) = (run.stdin.take().unwrap(), BufReader::new(run.stdout.take().unwrap()));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        for (written, expected) in [("<log><a>1\n</a>", "<log><a>1"), ("<a>2\n</a>", "</a><a>2")] {
            input.write_all(written.as_bytes()).unwrap();
            assert_eq!(lines.recv_timeout(Duration::from_secs(30)).as_deref(), Ok(expected), "{line}");
        }
        input.write_all(b"</log>").unwrap();
        drop(input);
        assert!(run.wait().unwrap().success());
    }
}

#[test]
fn a_source_that_breaks_off_leaves_the_earlier_result() {
    let folder = Folder::built(&stylesheet(IDENTITY));
    folder.write("cut.xml", format!("<a>\n{}<b>te", "<b>text</b>\n".repeat(100_000))).write("out/a.xml", "earlier");
    folder.run("xslrun main.xslp cut.xml -o out/a.xml").says(1, "cut.xml:100002:6");
    assert_eq!((folder.read("out/a.xml"), folder.list("out")), ("earlier".into(), vec!["a.xml".into()]));
}
