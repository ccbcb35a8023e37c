//! Shell completions and man pages. Those of `xslrun` are made here too, so that it stays small.

use crate::Arguments;
use crate::files::stage;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use std::io::Write;
use std::path::Path;
use xslc_host::LocalHost;
use xslc_model::{Error, Result};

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

fn stage_man_page(command: &Command, folder: &Path, host: &LocalHost) -> Result<()> {
    // The examples get a section of their own, in which lines are kept.
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let source = concat!("xslc ", env!("CARGO_PKG_VERSION"));
    let (page, mut roff) = (clap_mangen::Man::new(command.clone().after_help(None::<&str>)).source(source), Vec::new());
    page.render(&mut roff).map_err(Error::write)?;
    let lines =
        examples.lines().skip(1).map(|line| format!("\\&{}\n", line.trim().replace('-', "\\-").replace('\'', "\\(aq")));
    roff.extend(format!(".SH EXAMPLES\n.nf\n{}.fi\n", String::from_iter(lines)).bytes());
    stage(host, &folder.join(page.get_filename()), &roff)
}

pub fn stage_man_pages(folder: &Path, host: &LocalHost) -> Result<()> {
    programs().into_iter().try_for_each(|mut program| {
        program.build();
        [&program]
            .into_iter()
            .chain(program.get_subcommands())
            .try_for_each(|command| stage_man_page(command, folder, host))
    })
}
