//! `stepback assemble`, `disassemble` and `preprocess`.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{AssembleArgs, Common, PreprocessArgs, ProgramArgs};
use super::files::{self, NamedFile};
use super::{CliError, CliResult, Exit, print, tell};
use crate::isa::{self, CodeFile, Form, LoadError, MachineCode, Section};
use crate::machine::{Address, Engine, Notation, Options, Program};
use crate::source::wording::{printable, quoted};
use crate::source::{Diagnostic, Diagnostics};

/// Loads a program as hardware would get it, without debugging operations.
fn load(args: &ProgramArgs, form: Form) -> Result<Arc<Program>, LoadError> {
    let options = Options { for_hardware: true, ..args.machine.options() };
    NamedFile::read(&args.file)?.load(&args.machine, form, &options)
}

fn format_of(program: &Program) -> Option<&'static MachineCode> {
    isa::by_name(program.architecture.name)?.machine_code.as_ref()
}

/// The program's binary format, if all of it can be put in that.
fn machine_code(program: &Program) -> Result<&'static MachineCode, CliError> {
    let mut diagnostics = Diagnostics::default();
    for &span in &program.image.native_calls {
        let message = format!(
            "{} is a built-in library routine, which has no machine code",
            quoted(program.sources.text(span))
        );
        diagnostics.push(
            Diagnostic::error("library-routine", span, message)
                .hint("write your own routine under that label to assemble this program"),
        );
    }
    if diagnostics.errors() > 0 {
        return Err(LoadError { diagnostics, sources: program.sources.clone() }.into());
    }
    format_of(program).ok_or(CliError::NoMachineCode(program.architecture.title))
}

pub fn assemble(args: &AssembleArgs, common: &Common) -> CliResult {
    let program = load(&args.program, Form::Source)?;
    files::tell_warnings(&program, common);
    let format = machine_code(&program)?;
    let mut outputs = (format.files)(&program);
    let prints =
        args.stdout || args.output.as_deref().map_or(files::is_stdin(&args.program.file), files::is_stdin);
    outputs.retain(|file| match file.section {
        Section::Code => !args.data,
        Section::Data => !args.code,
        Section::Symbols => !args.data && !args.code && !prints,
    });
    if outputs.is_empty() {
        return Err(CliError::NoDataFile(program.architecture.title));
    }
    if args.logisim && !format.is_text {
        return Err(CliError::NoLogisimImage(program.architecture.title));
    }
    for file in outputs.iter_mut().filter(|_| args.logisim) {
        file.bytes.splice(..0, isa::LOGISIM_HEADER.bytes());
    }
    if prints {
        return to_stdout(&outputs);
    }
    let targets: Vec<PathBuf> =
        outputs.iter().map(|file| target(file, outputs.len(), format, args)).collect();
    let is_source = |target: &&PathBuf| {
        target.canonicalize().is_ok_and(|real| {
            program
                .recipe
                .files
                .0
                .keys()
                .any(|source| source.canonicalize().is_ok_and(|source| source == real))
        })
    };
    if let Some(source) = targets.iter().find(is_source) {
        return Err(CliError::OverwritesSource(source.clone()));
    }
    if matches!(&targets[..], [data, code] if data == code) {
        return Err(CliError::NamesDataFile(format.extension));
    }
    for (file, target) in outputs.iter().zip(&targets) {
        std::fs::write(target, &file.bytes)
            .map_err(|cause| CliError::Write { path: target.clone(), cause })?;
        if !common.quiet {
            tell(&format!("Wrote {}\n", printable(&target.display().to_string())));
        }
    }
    Ok(Exit::Success)
}

fn target(file: &CodeFile, file_count: usize, format: &MachineCode, args: &AssembleArgs) -> PathBuf {
    let source: &Path = &args.program.file;
    match &args.output {
        Some(path) if file.section == Section::Code || file_count == 1 => path.clone(),
        Some(path) => path.with_extension(file.extension),
        None if format.keeps_source_extension => source.with_added_extension(file.extension),
        None => source.with_extension(file.extension),
    }
}

fn to_stdout(outputs: &[CodeFile]) -> CliResult {
    let mut stdout = std::io::stdout();
    for file in outputs {
        match std::str::from_utf8(&file.bytes).ok().filter(|text| !text.contains('\0')) {
            Some(text) if outputs.len() > 1 => print(&section(
                file.section,
                text.lines(),
                file.section == Section::Data && text.ends_with('\n'),
            ))?,
            Some(text) => print(&format!("{text}{}", if file.section == Section::Data { "\n" } else { "" }))?,
            None if stdout.is_terminal() => return Err(CliError::BinaryToTerminal),
            None => stdout.write_all(&file.bytes)?,
        }
    }
    Ok(stdout.flush().map(|()| Exit::Success)?)
}

/// Lines under a heading, as hera-py prints them.
fn section(section: Section, lines: impl Iterator<Item = impl AsRef<str>>, blank_after: bool) -> String {
    let lines: String =
        lines
            .map(|line| {
                if line.as_ref().is_empty() {
                    "\n".into()
                } else {
                    format!("  {}\n", printable(line.as_ref()))
                }
            })
            .collect();
    format!(
        "{}\n{lines}{}",
        if section == Section::Data { "[DATA]" } else { "[CODE]" },
        if blank_after { "\n" } else { "" }
    )
}

pub fn disassemble(args: &ProgramArgs) -> CliResult {
    let program = load(args, Form::MachineCode)?;
    print(&(machine_code(&program)?.disassemble)(&program))?;
    Ok(Exit::Success)
}

pub fn preprocess(args: &PreprocessArgs, common: &Common) -> CliResult {
    let program = load(&args.program, Form::Source)?;
    files::tell_warnings(&program, common);
    let (engine, data) = (
        program.boot(),
        format_of(&program).map(|format| (format.data_statements)(&program)).unwrap_or_default(),
    );
    let code = engine
        .instructions_from(program.image.code.start)
        .take_while(|(address, _)| *address < program.image.code.end);
    let text = if args.obfuscate {
        let format = machine_code(&program)?;
        let words = code.flat_map(|(_, instruction)| instruction.words).map(format.raw_word);
        let lines: Vec<String> = if format.data_comes_first {
            data.into_iter().chain(words).collect()
        } else {
            words.chain(data).collect()
        };
        lines.iter().map(|line| format!("{}\n", printable(line))).collect()
    } else if program.architecture.notation == Notation::Textbook {
        cell_by_cell(&*engine, machine_code(&program)?)
    } else {
        let lines = code.map(|(address, instruction)| format!("{:04}  {}", address.0, instruction.text));
        let code = section(Section::Code, lines, false);
        if data.is_empty() { code } else { section(Section::Data, data.iter(), true) + &code }
    };
    print(&text)?;
    Ok(Exit::Success)
}

/// Every loaded cell in the order of addresses, for a machine whose data lies among its code.
fn cell_by_cell(engine: &dyn Engine, format: &MachineCode) -> String {
    let program = engine.program();
    let cells: BTreeMap<Address, _> =
        program.image.segments.iter().flat_map(|segment| segment.iter()).collect();
    let line = |(address, word)| {
        let instruction =
            engine.instruction_at(address).filter(|_| program.image.data_around(address).is_none());
        let text = instruction.map_or_else(|| (format.raw_word)(word as u32), |instruction| instruction.text);
        format!("{}  {}\n", program.address_text(address), printable(&text))
    };
    cells.into_iter().map(line).collect()
}
