//! `stepback doc`, `completions` and `man`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use super::args::Cli;
use super::{CliResult, Exit, print};
use crate::command::reference;
use crate::isa::Isa;

pub fn doc(isa: &Isa, operation: Option<&str>) -> CliResult {
    let reply = match operation {
        Some(name) => reference::operation(isa.architecture, name)?,
        None => reference::machine(isa.architecture),
    };
    print(&reply.styled())?;
    Ok(Exit::Success)
}

pub fn completions(shell: clap_complete::Shell) -> CliResult {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "stepback", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Exit::Success)
}

/// One page, with a section for each subcommand.
pub fn man() -> CliResult {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let (top, mut page) = (Man::new(command.clone()), Vec::new());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let own = subcommand
            .clone()
            .mut_args(|arg| if arg.is_global_set() || arg.get_id() == "help" { arg.hide(true) } else { arg });
        let mut options = Vec::new();
        Man::new(own).render_options_section(&mut options)?;
        let (name, about) =
            (subcommand.get_name().to_uppercase(), subcommand.get_about().unwrap_or_default());
        write!(
            page,
            ".SH \"STEPBACK {name}\"\n{about}.\n{}",
            String::from_utf8_lossy(&options).replace(".SH", ".SS")
        )?;
    }
    top.render_extra_section(&mut page)?;
    io::stdout().write_all(&page)?;
    Ok(Exit::Success)
}
