//! What may be written, and when it appears.

use crate::*;
use std::io::Write;

fn host(folder: &Folder) -> LocalHost {
    LocalHost::new(HostOptions { output_folder: Some(folder.path("out")), ..HostOptions::default() })
}

fn write(host: &LocalHost, uri: &str, text: &str) -> String {
    or_code(host.create(uri).map(|mut writer| writer.write_all(text.as_bytes()).map(|()| "ok".into()).unwrap()))
}

#[test]
fn results_appear_on_commit_and_the_last_write_wins() {
    let folder = Folder::with(&[("out/a", "old")]);
    let host = host(&folder);
    for (name, text) in [("out/a", "first"), ("out/%61", "second"), ("out/new/b", "b")] {
        assert_eq!(write(&host, &folder.uri(name), text), "ok");
    }
    assert!(folder.text("out/a") == "old" && !folder.path("out/new/b").exists());
    assert_eq!(read(&host, &folder.uri("out/a"), Purpose::Data), "second");
    assert_eq!(host.list(&folder.uri("out/"), true).unwrap(), [folder.uri("out/a")]);
    host.commit().unwrap();
    assert_eq!([folder.text("out/a"), folder.text("out/new/b")], ["second", "b"]);
    assert_eq!(folder.names("out"), ["a", "new"]);
}

#[test]
fn a_failed_run_leaves_all_as_it_was() {
    let endings: [fn(LocalHost); 3] = [drop, |host| host.discard(), |host| assert!(host.commit().is_err())];
    for end in endings {
        let folder = Folder::with(&[("out/a", "old")]);
        let host = host(&folder);
        // The commit must fail, because `x` is to be both a file and a folder.
        ["out/a", "out/x", "out/x/y/z"].iter().for_each(|name| assert_eq!(write(&host, &folder.uri(name), ""), "ok"));
        end(host);
        assert_eq!((folder.names("out"), folder.text("out/a")), (vec!["a".into()], "old".into()));
    }
}

#[test]
fn results_stay_in_the_output_folder() {
    let folder = Folder::with(&[("out/a", "")]);
    for name in ["a", "out2/a", "out/../a", "out/%2e%2e/a", "out/none/../../a", "out/..%2Fa"] {
        assert_eq!(write(&host(&folder), &folder.uri(name), ""), DENIED, "{name}");
    }
    assert_eq!(write(&host(&folder), "http://example.invalid/a", ""), DENIED);
    let default = HostOptions::default;
    let with = |options| write(&LocalHost::new(options), &folder.uri("b"), "");
    assert_eq!(with(default()), DENIED);
    assert_eq!(with(HostOptions { allow_write: vec![folder.path("")], ..default() }), "ok");
    assert_eq!(with(HostOptions { write_anywhere: true, ..default() }), "ok");
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_permissions_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("out/a", "old")]);
    fs::set_permissions(folder.path("out/a"), fs::Permissions::from_mode(0o600)).unwrap();
    for (target, link) in [("..", "up"), ("../none", "dangling"), ("a", "in")] {
        symlink(target, folder.path("out").join(link)).unwrap();
    }
    let host = host(&folder);
    assert_eq!(
        ["out/up/b", "out/dangling", "out/in"].map(|it| write(&host, &folder.uri(it), "new")),
        [DENIED, DENIED, "ok"]
    );
    host.commit().unwrap();
    assert!(folder.path("out/in").is_symlink() && folder.text("out/a") == "new");
    assert_eq!(folder.path("out/a").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_directly() {
    let folder = Folder::with(&[]);
    let pipe = folder.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    host(&folder).create_principal(&folder.path("pipe")).unwrap().write_all(b"through").unwrap();
    assert_eq!(reader.join().unwrap(), "through");
}
