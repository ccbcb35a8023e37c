//! Links the optimised binary statically against glibc, which saves a tenth of a small run. Also folds identical
//! functions, to make it smaller. Each part is used only if a trial program links and runs with it.
//!
//! The `crt-static` target feature cannot be set for one package, and `cargo install` reads no configuration. So
//! linker scripts stand in for the shared libraries that the standard library asks for.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn is_native_gnu_linux() -> bool {
    let is = |name: &str, wanted: &str| env::var(name).is_ok_and(|value| value == wanted);
    let is_native = env::var("TARGET").is_ok_and(|target| is("HOST", &target)) && env::var_os("RUSTC_LINKER").is_none();
    let is_plain = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().is_empty();
    is_native && is_plain && is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu")
}

fn archive(name: &str) -> Option<String> {
    let found = Command::new("cc").arg(format!("-print-file-name={name}")).output().ok()?.stdout;
    Some(String::from_utf8(found).ok()?.trim().to_owned()).filter(|path| Path::new(path).is_absolute())
}

fn static_linking(folder: &Path) -> Option<Vec<String>> {
    let archives =
        ["libc.a", "libm.a", "libgcc_eh.a", "libgcc.a"].map(archive).into_iter().collect::<Option<Vec<_>>>()?;
    let script = format!("GROUP(\"{}\")\n", archives.join("\" \""));
    for library in ["c", "m", "gcc_s", "util", "rt", "pthread", "dl"] {
        fs::write(folder.join(format!("lib{library}.so")), &script).ok()?;
    }
    Some(vec![format!("-L{}", folder.display()), "-static".into(), "-no-pie".into()])
}

/// The trial has a thread, because before 2.34 glibc kept threads in a library of their own.
fn works(folder: &Path, arguments: &[String]) -> Option<bool> {
    fs::write(folder.join("trial.rs"), "fn main() { std::thread::spawn(|| ()).join().unwrap() }").ok()?;
    let mut trial = Command::new(env::var_os("RUSTC")?);
    trial.current_dir(folder).arg("trial.rs").args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    Some(trial.output().ok()?.status.success() && Command::new(folder.join("trial")).output().ok()?.status.success())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_wanted = env::var("PROFILE").is_ok_and(|profile| profile == "release") && is_native_gnu_linux();
    let Some(folder) = env::var_os("OUT_DIR").filter(|_| is_wanted).map(PathBuf::from) else { return };
    let folding = vec!["-Wl,--icf=all".to_owned()];
    let mut arguments = Vec::new();
    for part in [static_linking(&folder), Some(folding)].into_iter().flatten() {
        let tried = [&arguments[..], &part].concat();
        if works(&folder, &tried) == Some(true) {
            arguments = tried;
        }
    }
    for argument in arguments {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}
