//! Colour and progress, on a pseudo-terminal.
#![cfg(target_os = "linux")]

use crate::folder::{Folder, main_template, stylesheet};
use rustix::pty::{self, OpenptFlags};
use std::fs::File;
use std::io::Read;

/// What a shell command shows, with a terminal as its standard error.
fn shown(folder: &Folder, line: &str) -> String {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::unlockpt(&screen).unwrap();
    let device = pty::ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
    let mut command = folder.command("sh -c");
    command.arg(format!("exec 2>{device} >/dev/null; {line}")).env("TERM", "xterm").env_remove("NO_COLOR");
    // The terminal keeps this little until it is read.
    command.output().unwrap();
    let mut bytes = Vec::new();
    File::from(screen).read_to_end(&mut bytes).ok();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn errors_have_colour_only_on_a_terminal_that_wants_it() {
    let folder = Folder::built(&main_template("{error()}"));
    folder.write("wrong.xsl", main_template("{1 +}"));
    for line in ["xslrun main.xslp", "xslc check wrong.xsl", "xslrun --unknown"] {
        assert!(shown(&folder, line).starts_with("\x1b["), "{line}");
        for plain in [shown(&folder, &format!("NO_COLOR=1 {line}")), folder.run(line).stderr] {
            assert!(plain.starts_with("error[") && !plain.contains('\x1b'), "{plain}");
        }
    }
}

#[test]
fn a_long_stream_shows_its_progress() {
    let folder = Folder::built(&stylesheet("<xsl:mode streamable='yes'/>"));
    let slow = "(echo '<a>'; sleep 3; echo '</a>') | xslrun main.xslp -";
    assert!(shown(&folder, slow).contains(" B read in "));
    assert_eq!(folder.run(&format!("sh -c \"{slow}\"")).stderr, "");
}

#[test]
fn a_long_batch_shows_its_progress() {
    let folder = Folder::built(&main_template(""));
    folder.write("b.xml", "<b/>").run("mkfifo a.xml").output();
    let screen = shown(&folder, "(sleep 1; echo '<a/>') >a.xml & xslrun main.xslp a.xml b.xml --out-dir out -j 1");
    assert!(screen.contains("1/2 sources"), "{screen:?}");
}
