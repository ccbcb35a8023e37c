//! Links the binary statically against glibc where that is possible, which saves a tenth of a small run.
//!
//! The `crt-static` target feature cannot be set for one package, and `cargo install` reads no configuration. So
//! linker scripts stand in for the shared libraries that the standard library asks for.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn archive(name: &str) -> Option<String> {
    let found = Command::new("cc").arg(format!("-print-file-name={name}")).output().ok()?.stdout;
    Some(String::from_utf8(found).ok()?.trim().to_owned()).filter(|path| Path::new(path).is_absolute())
}

fn link_statically() -> Option<()> {
    let is = |name: &str, wanted: &str| env::var(name).is_ok_and(|value| value == wanted);
    let is_native = is("HOST", &env::var("TARGET").ok()?) && env::var_os("RUSTC_LINKER").is_none();
    let is_plain = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().is_empty();
    (is_native && is_plain && is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu")).then_some(())?;
    let archives =
        ["libc.a", "libm.a", "libgcc_eh.a", "libgcc.a"].map(archive).into_iter().collect::<Option<Vec<_>>>()?;
    let (folder, script) = (PathBuf::from(env::var_os("OUT_DIR")?), format!("GROUP(\"{}\")\n", archives.join("\" \"")));
    for library in ["c", "m", "gcc_s", "util", "rt", "pthread", "dl"] {
        fs::write(folder.join(format!("lib{library}.so")), &script).ok()?;
    }
    // Before 2.34 glibc kept threads in a library of their own, so a trial decides.
    fs::write(folder.join("trial.rs"), "fn main() { std::thread::spawn(|| ()).join().unwrap() }").ok()?;
    let arguments = [format!("-L{}", folder.display()), "-static".into(), "-no-pie".into()];
    let mut trial = Command::new(env::var_os("RUSTC")?);
    trial.current_dir(&folder).arg("trial.rs").args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    (trial.output().ok()?.status.success() && Command::new(folder.join("trial")).output().ok()?.status.success())
        .then_some(())?;
    arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    Some(())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        link_statically();
    }
}
