//! What depends on the whole process. Each test runs its body in a process of its own.

use crate::*;
use std::io::Write;

/// True in the child. The parent waits for the child to pass, and gets false.
fn is_child(test: &str, variables: &[(&str, &str)]) -> bool {
    if std::env::var_os("XSLC_TEST_CHILD").is_some() {
        return true;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", &format!("environment::{test}")]).env("XSLC_TEST_CHILD", "1");
    let output = child.env_remove("XML_CATALOG_FILES").envs(variables.iter().copied()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("1 passed"), "{report}");
    false
}

#[test]
fn source_date_epoch_fixes_the_clock() {
    if is_child("source_date_epoch_fixes_the_clock", &[("SOURCE_DATE_EPOCH", "86400"), ("TZ", "JST-9")]) {
        let now = LocalHost::new(HostOptions::default()).now();
        assert_eq!((now.unix_seconds, now.nanoseconds, now.offset_minutes), (86400, 0, 0));
    }
}

#[test]
fn the_zone_is_read_and_the_sandbox_hides_it() {
    if is_child("the_zone_is_read_and_the_sandbox_hides_it", &[("SOURCE_DATE_EPOCH", ""), ("TZ", "JST-9")]) {
        let host = LocalHost::new(HostOptions::default());
        assert_eq!(host.now().offset_minutes, 540);
        assert!(host.environment().contains(&("TZ".into(), "JST-9".into())));
        assert!(LocalHost::new(HostOptions { sandbox: true, ..HostOptions::default() }).environment().is_empty());
    }
}

#[test]
fn xml_catalog_files_names_catalogs() {
    let folder = Folder::with(&[("catalog.xml", catalogs::CATALOG), ("store/a", "stored")]);
    let list = format!("{} {}", folder.uri("none.xml"), folder.uri("catalog.xml"));
    if is_child("xml_catalog_files_names_catalogs", &[("XML_CATALOG_FILES", &list)]) {
        assert_eq!(read(&LocalHost::new(HostOptions::default()), "http://example.invalid/a", Purpose::Data), "stored");
    }
}

#[test]
fn a_local_file_needs_no_catalog() {
    if is_child("a_local_file_needs_no_catalog", &[]) {
        let folder = Folder::with(&[("a.dtd", "a")]);
        let host = LocalHost::new(HostOptions::default());
        host.record_reads();
        for purpose in [Purpose::Stylesheet, Purpose::Data, Purpose::Entity { document: Some(&folder.uri("a.xml")) }] {
            assert_eq!(read(&host, &folder.uri("a.dtd"), purpose), "a");
        }
        assert_eq!(host.files_read(), [folder.path("a.dtd")]);
    }
}

#[test]
fn a_stopped_process_leaves_nothing() {
    if is_child("a_stopped_process_leaves_nothing", &[]) {
        let folder = Folder::with(&[]);
        let host = LocalHost::new(HostOptions::default());
        host.create_principal(&folder.path("new/a")).unwrap().write_all(b"half").unwrap();
        xslc_host::discard_all_pending();
        assert!(host.create_principal(&folder.path("b")).is_err() && host.commit().is_err());
        assert!(folder.names("").is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_wait_hold_no_file_handles() {
    if is_child("results_that_wait_hold_no_file_handles", &[]) {
        let folder = Folder::with(&[]);
        let host = LocalHost::new(HostOptions::default());
        let handles = || fs::read_dir("/proc/self/fd").unwrap().count();
        let before = handles();
        (0..2_000).for_each(|n| host.create_principal(&folder.path(&n.to_string())).unwrap().write_all(b"x").unwrap());
        assert_eq!(handles(), before);
        host.commit().unwrap();
        assert_eq!((folder.names("").len(), folder.text("1999")), (2_000, "x".into()));
    }
}
