//! A temporary folder in which the commands are run.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").canonicalize().unwrap()
}

pub fn stylesheet(declarations: &str) -> String {
    format!(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' expand-text='yes'
  xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:f='urn:f' exclude-result-prefixes='#all'>
<xsl:output omit-xml-declaration='yes'/>
{declarations}
</xsl:stylesheet>"
    )
}

/// A stylesheet that does the same with a source and without.
pub fn main_template(body: &str) -> String {
    stylesheet(&format!("<xsl:template match='/' name='xsl:initial-template'>{body}</xsl:template>"))
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path() {
            inner if inner.is_dir() => copy_folder(&inner, &to.join(entry.file_name())),
            file => drop(fs::copy(file, to.join(entry.file_name())).unwrap()),
        }
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// With `main.xsl`, built as `main.xslp`.
    pub fn built(stylesheet: &str) -> Folder {
        let folder = Folder::new();
        folder.write("main.xsl", stylesheet).run("xslc build main.xsl").output();
        folder
    }

    /// With a copy of the files in one folder of `fixtures/`.
    pub fn of(fixture: &str) -> Folder {
        let folder = Folder::new();
        copy_folder(&fixtures().join(fixture), &folder.path(""));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Hidden files too.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let names = fs::read_dir(self.path(folder)).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
        let mut names = Vec::from_iter(names);
        names.sort();
        names
    }

    /// The line is split as a shell would split it. Both commands are on the path.
    pub fn command(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_xslc")).parent().unwrap();
        let runtime = binaries.join("xslrun").with_extension(std::env::consts::EXE_EXTENSION);
        assert!(runtime.exists(), "these tests need xslrun too: add `-p xslrun`, or test the whole workspace");
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths([binaries.to_owned()].into_iter().chain(std::env::split_paths(&inherited)));
        let words = shlex::split(line).unwrap();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.path("")).env("PATH", path.unwrap()).env("XML_CATALOG_FILES", "");
        // Only the cache's own tests turn it on, so nothing is written to the user's.
        command.env("XSLC_CACHE", "off");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.run_with_input(line, "")
    }

    pub fn run_with_input(&self, line: &str, input: &str) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let here = format!("{}/", self.0.path().canonicalize().unwrap().display());
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).replace(&here, "HERE/");
        Run { line: line.into(), status: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

#[derive(Debug)]
#[must_use]
pub struct Run {
    line: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output, of a command that must succeed.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}: {}", self.line, self.stderr);
        self.stdout
    }

    /// Standard error, of a command that must end with this status and say this.
    #[track_caller]
    pub fn says(self, status: i32, part: &str) -> String {
        assert!(self.status == Some(status) && self.stderr.contains(part), "{self:#?}");
        self.stderr
    }
}
