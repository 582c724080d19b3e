//! The flags that single machines declare, as clap arguments.

use std::collections::BTreeMap;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches, value_parser};

use crate::isa::{self, Flag, Takes};

/// The flags that were given, by name, with their values.
#[derive(Default)]
pub struct MachineFlags(pub BTreeMap<String, Vec<String>>);

impl MachineFlags {
    /// Those that change a run again, for a command that the user can copy.
    pub fn words(&self) -> Vec<String> {
        let given = Flag::all()
            .filter(|flag| flag.changes_run)
            .filter_map(|flag| Some((flag, self.0.get(flag.name)?)));
        let spell = |(flag, values): (&Flag, &Vec<String>)| {
            let name = flag.short.map_or_else(|| format!("--{}", flag.name), |short| format!("-{short}"));
            match flag.takes {
                Takes::Nothing => vec![name],
                _ => values.iter().flat_map(|value| [name.clone(), value.clone()]).collect(),
            }
        };
        given.flat_map(spell).collect()
    }
}

fn argument(flag: &Flag, machine: &str) -> Arg {
    let argument =
        Arg::new(flag.name).long(flag.name).short(flag.short).help(format!("{machine}: {}", flag.help));
    match &flag.takes {
        Takes::Nothing => argument.action(ArgAction::SetTrue),
        Takes::Number(name, range) => argument
            .value_name(name)
            .value_parser(value_parser!(u32).range(i64::from(*range.start())..=i64::from(*range.end()))),
        Takes::Texts(name) => argument.value_name(name).action(ArgAction::Append),
    }
}

impl Args for MachineFlags {
    fn augment_args(command: Command) -> Command {
        command.args(isa::ALL.iter().flat_map(|isa| isa.flags.iter().map(|flag| argument(flag, isa.name()))))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for MachineFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let values = |flag: &Flag| match flag.takes {
            Takes::Nothing => matches.get_flag(flag.name).then(Vec::new),
            Takes::Number(..) => Some(vec![matches.get_one::<u32>(flag.name)?.to_string()]),
            Takes::Texts(_) => Some(matches.get_many(flag.name)?.cloned().collect()),
        };
        Ok(Self(Flag::all().filter_map(|flag| Some((flag.name.to_owned(), values(flag)?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}
