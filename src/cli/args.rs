//! The arguments, as clap reads them. Their doc comments are the text of `--help`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anstream::ColorChoice;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser};

use super::machine_flags::MachineFlags;
use super::test::TestArgs;
use crate::isa::{self, Isa};
use crate::machine::{HardwareFile, Options, Port};

const EPILOGUE: &str = "`stepback FILE` is short for `stepback debug FILE`. New here? Try `stepback demo`.

Exit codes: 0 halted, or every test passed; 1 errors in a file, or a failed test; 2 wrong usage; \
3 the program faulted; 4 step limit, or an endless loop.";

/// A time-travel debugger for the small machines on which people learn assembly
#[derive(Parser)]
#[command(name = "stepback", version, after_help = EPILOGUE, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub subcommand: Subcommand,
    #[command(flatten)]
    pub common: Common,
}

/// What the user asked stepback to do.
#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Debug a program, or open a recording
    Debug(DebugArgs),
    /// Run a program to its end
    Run(RunArgs),
    /// Report errors and warnings, and run nothing
    Check(CheckArgs),
    /// Write a program's machine code
    Assemble(AssembleArgs),
    /// Print machine code as text that assembles back to the same words
    Disassemble(ProgramArgs),
    /// Print a program after labels and pseudo-operations are resolved
    Preprocess(PreprocessArgs),
    /// Grade submissions against the cases in a spec
    Test(TestArgs),
    /// Show the reference for a machine or an operation
    Doc {
        #[arg(value_parser = isa_parser(), ignore_case = true)]
        isa: &'static Isa,
        #[arg(allow_hyphen_values = true)]
        operation: Option<String>,
    },
    /// Debug a built-in sample that has a bug to find
    Demo(DemoArgs),
    /// Speak the Debug Adapter Protocol on standard input and output, for an editor
    Dap,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// The options of every subcommand.
#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct Common {
    /// Print only what was asked for, and errors
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print more: after a run, every register and the cells that changed
    #[arg(long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
    /// When to use colour. NO_COLOR is honoured
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,
    /// The same as --color never
    #[arg(long, global = true)]
    no_color: bool,
}

impl Common {
    pub fn color_choice(&self) -> ColorChoice {
        match self.color {
            _ if self.no_color => ColorChoice::Never,
            clap::ColorChoice::Auto => ColorChoice::Auto,
            clap::ColorChoice::Always => ColorChoice::Always,
            clap::ColorChoice::Never => ColorChoice::Never,
        }
    }
}

fn isa_parser() -> impl TypedValueParser<Value = &'static Isa> {
    PossibleValuesParser::new(isa::ALL.iter().map(|isa| isa.name()))
        .try_map(|name| isa::by_name(&name).ok_or("there is no such machine"))
}

/// The options that choose and shape the machine.
#[derive(Args)]
#[command(next_help_heading = "The machine")]
pub struct MachineArgs {
    /// The machine. Without this the extension decides, or else the content
    #[arg(long, value_parser = isa_parser(), ignore_case = true)]
    pub isa: Option<&'static Isa>,

    /// Set registers before the start, as in "r1=5, r2=7"
    #[arg(long, value_name = "LIST")]
    init: Vec<String>,
    /// Look for included files in this folder too
    #[arg(short = 'I', value_name = "FOLDER")]
    include: Vec<PathBuf>,
    /// Add the instructions and interrupts that this file declares. By default, a hardware.toml beside the program
    #[arg(long, value_name = "FILE")]
    hardware: Option<PathBuf>,
    /// Load this file after the main one, on a machine that can
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    #[command(flatten)]
    flags: MachineFlags,
}

impl MachineArgs {
    /// Options for a program that is not the user's own: only folders given with -I are searched.
    pub fn strict_options(&self) -> Options {
        Options {
            include_folders: self.include.clone(),
            hardware: self.hardware.clone().map_or(HardwareFile::None, HardwareFile::Named),
            extra_files: self.load.clone(),
            flags: self.flags.0.clone(),
            ..Options::default()
        }
    }

    pub fn options(&self) -> Options {
        let mut options = self.strict_options();
        if self.hardware.is_none() {
            options.hardware = HardwareFile::Beside;
        }
        let variables = isa::ALL.iter().flat_map(|isa| isa.include_variables);
        options.include_folders.extend(
            variables.filter_map(std::env::var_os).filter(|folder| !folder.is_empty()).map(PathBuf::from),
        );
        options
    }

    pub fn assignments(&self) -> Vec<String> {
        let items = self.init.iter().flat_map(|list| list.split(','));
        items.map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    /// These options again, for a command that the user can copy.
    pub fn words(&self) -> Vec<String> {
        let valued = |flag: &str, value: String| [flag.to_owned(), value];
        let words = (self.isa.map(|isa| valued("--isa", isa.name().into())).into_iter())
            .chain(self.hardware.iter().map(|file| valued("--hardware", file.display().to_string())))
            .chain(self.load.iter().map(|file| valued("--load", file.display().to_string())))
            .chain(self.init.iter().map(|list| valued("--init", list.clone())))
            .chain(self.include.iter().map(|folder| valued("-I", folder.display().to_string())));
        words.flatten().chain(self.flags.words()).collect()
    }
}

/// One program, with its machine.
#[derive(Args)]
pub struct ProgramArgs {
    /// The program, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub machine: MachineArgs,
}

/// What a run starts with.
#[derive(Args)]
pub struct StartArgs {
    /// Set a register or cell before the start
    #[arg(long, value_name = "PLACE=EXPR")]
    pub set: Vec<String>,
    /// Take the program's input from a file
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Take the keys of a hardware file's keyboard, 0 to 3, from a file
    #[arg(long, value_name = "N=FILE", value_parser = keyboard_file)]
    pub keyboard: Vec<(Port, PathBuf)>,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a keyboard from 0 to 3 and a file, as in 1=keys.txt")]
struct NotAKeyboard;

fn keyboard_file(text: &str) -> Result<(Port, PathBuf), NotAKeyboard> {
    text.split_once('=')
        .and_then(|(number, file)| Some((Port::parse(number)?, file.into())))
        .ok_or(NotAKeyboard)
}

impl StartArgs {
    /// These options again, for a command that the user can copy.
    pub fn words(&self) -> Vec<String> {
        let sets = self.set.iter().map(|text| ["--set".to_owned(), text.clone()]);
        let input = self.input.iter().map(|path| ["--input".to_owned(), path.display().to_string()]);
        let keyboards = self
            .keyboard
            .iter()
            .map(|(port, path)| ["--keyboard".to_owned(), format!("{port}={}", path.display())]);
        sets.chain(input).chain(keyboards).flatten().collect()
    }
}

/// The arguments of `run`.
#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub start: StartArgs,
    /// Stop after exactly N machine instructions
    #[arg(long, visible_alias = "throttle", value_name = "N")]
    pub max_steps: Option<u64>,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
    /// Look for classic bugs in the run
    #[arg(long)]
    pub lint: bool,
    #[command(flatten)]
    pub program: ProgramArgs,
}

/// Commands to run before the user's own.
pub enum Scripted {
    Command(String),
    File(PathBuf),
}

/// The options of a debugging session.
#[derive(Args)]
pub struct SessionArgs {
    /// Run a command first
    #[arg(short = 'x', value_name = "COMMAND", allow_hyphen_values = true)]
    command: Vec<String>,
    /// Run the commands in a file first
    #[arg(long, value_name = "FILE")]
    script: Vec<PathBuf>,
    /// `command` and `script`, in the order given.
    #[arg(skip)]
    pub scripted: Vec<Scripted>,
    /// Run those commands, print their replies and exit
    #[arg(long)]
    pub batch: bool,
    /// Use the line shell instead of the full screen
    #[arg(long)]
    pub plain: bool,
    /// Start without the breakpoints, watches and displays of last time
    #[arg(long)]
    pub fresh: bool,
    /// The memory for checkpoints, in MiB or with K, M or G. Less makes far jumps slower
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = byte_size)]
    pub history_memory: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a size such as 64M or 1G")]
struct NotASize;

fn byte_size(text: &str) -> Result<usize, NotASize> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_lowercase().as_str() {
        "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let size =
        number.parse::<usize>().ok().zip(shift).map(|(number, shift)| number.saturating_mul(1 << shift));
    size.ok_or(NotASize)
}

impl SessionArgs {
    fn put_in_order(&mut self, matches: &ArgMatches) {
        let commands = matches
            .indices_of("command")
            .into_iter()
            .flatten()
            .zip(self.command.drain(..).map(Scripted::Command));
        let files =
            matches.indices_of("script").into_iter().flatten().zip(self.script.drain(..).map(Scripted::File));
        let mut all: Vec<_> = commands.chain(files).collect();
        all.sort_by_key(|(index, _)| *index);
        self.scripted = all.into_iter().map(|(_, scripted)| scripted).collect();
    }
}

/// The arguments of `debug`.
#[derive(Args)]
pub struct DebugArgs {
    #[command(flatten)]
    pub start: StartArgs,
    #[command(flatten)]
    pub session: SessionArgs,
    /// Start as a case of this test spec does
    #[arg(long, value_name = "FILE", requires = "case")]
    pub spec: Option<PathBuf>,
    /// The name of that case
    #[arg(long, value_name = "NAME", requires = "spec", allow_hyphen_values = true)]
    pub case: Option<String>,
    #[command(flatten)]
    pub program: ProgramArgs,
}

/// The arguments of `demo`.
#[derive(Args)]
pub struct DemoArgs {
    #[arg(value_parser = isa_parser(), ignore_case = true, default_value = isa::ALL[0].name())]
    pub isa: &'static Isa,
    #[command(flatten)]
    pub session: SessionArgs,
}

/// The arguments of `check`.
#[derive(Args)]
pub struct CheckArgs {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub machine: MachineArgs,
}

/// The arguments of `assemble`.
#[derive(Args)]
pub struct AssembleArgs {
    /// Write the code to this file instead of beside the source
    #[arg(short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print the machine code instead of writing files
    #[arg(long, conflicts_with = "output")]
    pub stdout: bool,
    /// Start each file with the header that Logisim needs to load it
    #[arg(long)]
    pub logisim: bool,
    /// Only the code
    #[arg(long, conflicts_with = "data")]
    pub code: bool,
    /// Only the data
    #[arg(long)]
    pub data: bool,
    #[command(flatten)]
    pub program: ProgramArgs,
}

/// The arguments of `preprocess`.
#[derive(Args)]
pub struct PreprocessArgs {
    /// Print each instruction as a bare word of machine code
    #[arg(long)]
    pub obfuscate: bool,
    #[command(flatten)]
    pub program: ProgramArgs,
}

impl Cli {
    /// Exits with a message if the arguments are wrong or ask for help.
    pub fn from_environment() -> Self {
        // Windows leaves wildcards to the program.
        let mut words: Vec<OsString> = wild::args_os().collect();
        let mut command = Self::command();
        if names_only_a_file(&words, &command) {
            words.insert(1, "debug".into());
        }
        let matches = command.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let (
            Subcommand::Debug(DebugArgs { session, .. }) | Subcommand::Demo(DemoArgs { session, .. }),
            Some((_, matches)),
        ) = (&mut cli.subcommand, matches.subcommand())
        {
            session.put_in_order(matches);
        }
        cli
    }
}

/// Whether the subcommand was left out. A bare word that is no file is taken for a misspelled one.
fn names_only_a_file(words: &[OsString], command: &clap::Command) -> bool {
    let is_common = |word: &str| {
        ["-q", "--quiet", "--verbose", "--no-color", "auto", "always", "never"].contains(&word)
            || word.starts_with("--color")
    };
    let first = words
        .iter()
        .skip(1)
        .map(|word| (Path::new(word), word.to_string_lossy()))
        .find(|(_, word)| !is_common(word));
    first.is_some_and(|(path, word)| {
        let is_own = ["-h", "--help", "-V", "--version", "help"].contains(&&*word)
            || command.find_subcommand(&*word).is_some();
        !is_own && (word.starts_with('-') || word.contains(['.', '/']) || path.exists())
    })
}
