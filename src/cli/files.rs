//! From the paths on the command line to programs and input.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::args::{Common, MachineArgs, StartArgs};
use super::tell;
use crate::command::{Reply, describe};
use crate::debugger::{InputError, Preparation};
use crate::homework::recording;
use crate::isa::{self, Form, LoadError, Request};
use crate::machine::{Options, Port, Program};
use crate::source::wording::shell_word;
use crate::source::{
    Diagnostic, Disk, MAX_SOURCE_BYTES, ReadError, decode, decode_input, read_bytes, read_stream, render,
    render_all,
};

pub const STDIN_NAME: &str = "<stdin>";

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn has_recording_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(recording::EXTENSION))
}

/// A file that the user named, before it is known what it holds.
pub struct NamedFile<'a> {
    pub path: &'a Path,
    pub bytes: Arc<[u8]>,
}

impl<'a> NamedFile<'a> {
    pub fn read(path: &'a Path) -> Result<Self, LoadError> {
        let limit = if has_recording_extension(path) { recording::MAX_BYTES } else { MAX_SOURCE_BYTES };
        let (path, bytes) = if is_stdin(path) {
            (Path::new(STDIN_NAME), read_stream(std::io::stdin(), limit))
        } else {
            (path, read_bytes(path, limit))
        };
        Ok(Self { path, bytes: bytes.map_err(|error| unreadable(path, error))?.into() })
    }

    pub fn text(&self) -> Result<String, LoadError> {
        Ok(decode(&self.bytes).map_err(|error| Diagnostic::unreadable(self.path, error))?)
    }

    pub fn is_recording(&self) -> bool {
        has_recording_extension(self.path) || recording::is_recording(&self.bytes)
    }

    pub fn load(
        self,
        machine: &MachineArgs,
        form: Form,
        options: &Options,
    ) -> Result<Arc<Program>, LoadError> {
        if self.is_recording() {
            let error = Diagnostic::unreadable(self.path, "it is a recording, not a program");
            return Err(error.help(format!("open it with `stepback {}`", self.path.display())).into());
        }
        isa::load(Request {
            path: self.path,
            bytes: self.bytes,
            isa: machine.isa,
            form,
            options,
            files: &Disk::default(),
        })
    }
}

/// For a missing file, looks for one beside it that the user may have meant.
fn unreadable(path: &Path, error: ReadError) -> Diagnostic {
    let neighbour = || {
        let name = path.file_name()?.to_str()?;
        let entries = Path::new(".").join(path.parent()?).read_dir().ok()?.take(10_000);
        let names: Vec<String> =
            entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
        // Notepad adds `.txt`, and Windows hides it.
        let longer = names
            .iter()
            .filter(|other| other.strip_prefix(name).is_some_and(|rest| rest.starts_with('.')))
            .min_by_key(|other| other.len());
        longer
            .map(|other| format!("did you mean `{other}`?"))
            .or_else(|| crate::source::wording::did_you_mean(name, names.iter().map(String::as_str)))
    };
    let help = matches!(error, ReadError::Missing).then(neighbour).flatten();
    Diagnostic::unreadable(path, error).help(help)
}

pub fn load_source(path: &Path, machine: &MachineArgs) -> Result<Arc<Program>, LoadError> {
    NamedFile::read(path)?.load(machine, Form::Source, &machine.options())
}

pub fn tell_of_hardware(program: &Program) {
    tell(&describe::hardware(program).into_iter().collect::<Reply>().styled());
}

pub fn tell_warnings(program: &Program, common: &Common) {
    if !common.quiet {
        tell_of_hardware(program);
        tell(&render_all(&program.warnings, &program.sources));
    }
}

pub fn preparation(start: &StartArgs, machine: &MachineArgs) -> Result<Preparation, LoadError> {
    let read = |path: &Path| NamedFile::read(path).map(|file| decode_input(&file.bytes));
    let mut keyboards: BTreeMap<Port, String> = BTreeMap::new();
    for (port, path) in start
        .input
        .iter()
        .map(|path| (&Port::MAIN, path))
        .chain(start.keyboard.iter().map(|(port, path)| (port, path)))
    {
        *keyboards.entry(*port).or_default() += &read(path)?;
    }
    Ok(Preparation {
        assignments: [machine.assignments(), start.set.clone()].concat(),
        input: keyboards.remove(&Port::MAIN),
        keyboards: keyboards.into_iter().collect(),
        ..Preparation::default()
    })
}

/// Warns of input that the program's machine has no way to read.
pub fn tell_of_unread_input(program: &Program, preparation: &Preparation, common: &Common) {
    let has_input = preparation.input.as_ref().is_some_and(|text| !text.is_empty());
    let obstacle = match &program.architecture {
        machine if has_input && !machine.reads_input => InputError::CannotRead(machine.title),
        machine if !preparation.keyboards.is_empty() && !machine.polls => InputError::OneKeyboard,
        _ => return,
    };
    if !common.quiet {
        let warning = Diagnostic::warning("unread-input", None, obstacle.to_string());
        tell(&(render(&warning, &program.sources) + "\n"));
    }
}

/// `stepback debug` with these words, quoted for a shell.
pub fn debug_command(file: &Path, words: impl IntoIterator<Item = String>) -> String {
    let file = file.display().to_string();
    let file = if file.starts_with('-') && file != "-" { format!("./{file}") } else { file };
    std::iter::once(file)
        .chain(words)
        .map(|word| shell_word(&word))
        .fold("stepback debug".to_owned(), |command, word| command + " " + &word)
}
