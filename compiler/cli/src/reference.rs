//! Shell completions and man pages. Those of `xslrun` are made here too, so that it stays small.

use crate::Arguments;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use std::io::Write;
use std::path::Path;
use xslc_runtime::unstable::Files;
use xslc_runtime::{Error, Result};

fn programs() -> [Command; 2] {
    [Arguments::command(), xslrun::Arguments::command()].map(|program| program.disable_help_subcommand(true))
}

pub fn write_completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    for mut program in programs() {
        let name = program.get_name().to_owned();
        clap_complete::generate(shell, &mut program, name, &mut script);
    }
    std::io::stdout().write_all(&script).map_err(Error::write)
}

fn stage_man_page(command: &Command, folder: &Path, files: &Files) -> Result<()> {
    // The examples get a section of their own, in which lines are kept.
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let source = concat!("xslc ", env!("CARGO_PKG_VERSION"));
    let page = clap_mangen::Man::new(command.clone().after_help(None::<&str>)).source(source);
    let mut roff = Vec::new();
    page.render(&mut roff).map_err(Error::write)?;
    roff.extend(b".SH EXAMPLES\n.nf\n");
    for line in examples.lines().skip(1) {
        let escaped = line.trim().replace('-', "\\-").replace('\'', "\\(aq");
        roff.extend(format!("\\&{escaped}\n").bytes());
    }
    roff.extend(b".fi\n");
    files.stage(&folder.join(page.get_filename()), &roff)
}

pub fn stage_man_pages(folder: &Path, files: &Files) -> Result<()> {
    for mut program in programs() {
        program.build();
        stage_man_page(&program, folder, files)?;
        for command in program.get_subcommands() {
            stage_man_page(command, folder, files)?;
        }
    }
    Ok(())
}
