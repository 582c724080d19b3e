//! From a file's bytes to a program, choosing the machine on the way.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ALL, Assembly, Isa, hex_words};
use crate::hardware::{self, Declarations, Problems};
use crate::machine::{Architecture, Backend, HardwareFile, Operation, Options, Program, Recipe, Register};
use crate::source::wording::series;
use crate::source::{
    Archive, Diagnostic, Diagnostics, Files, ReadError, Sources, decode, decode_with, render_all,
};

/// How much of a file is tried on every machine to tell which one it is for.
const PROBE_BYTES: usize = 32 << 10;

/// Whether a file is text to assemble or words to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Source,
    MachineCode,
}

/// A program's main file, and all else that loading it takes.
pub struct Request<'a> {
    pub path: &'a Path,
    pub bytes: Arc<[u8]>,
    pub isa: Option<&'static Isa>,
    /// The form to assume when the extension does not say.
    pub form: Form,
    pub options: &'a Options,
    pub files: &'a dyn Files,
}

/// Why a file cannot be used, with the text that the errors point into.
#[derive(Debug)]
pub struct LoadError {
    pub diagnostics: Diagnostics,
    pub sources: Sources,
}

impl std::fmt::Display for LoadError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(anstream::adapter::strip_str(&self.render()).to_string().trim_end())
    }
}

impl std::error::Error for LoadError {}

impl LoadError {
    /// With ANSI styles.
    pub fn render(&self) -> String {
        render_all(&self.diagnostics, &self.sources)
    }
}

impl From<Problems> for LoadError {
    fn from(Problems { diagnostics, sources }: Problems) -> Self {
        Self { diagnostics, sources }
    }
}

/// An error about a file as a whole.
impl From<Diagnostic> for LoadError {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut diagnostics = Diagnostics::default();
        diagnostics.push(diagnostic);
        Self { diagnostics, sources: Sources::default() }
    }
}

pub fn load(request: Request) -> Result<Arc<Program>, LoadError> {
    refuse_data_file(request.path)?;
    let (isa, form) = match classify(request.path) {
        Some((isa, Form::Source)) if isa.shares_extensions && request.isa.is_none() => {
            let fit = decode(&request.bytes).ok().and_then(|text| detect(&text)).filter(Fit::is_close);
            (Some(fit.map_or(isa, |fit| fit.isa)), Form::Source)
        }
        Some((isa, form)) if request.isa.is_none_or(|given| given.name() == isa.name()) => (Some(isa), form),
        _ if request.isa.is_some_and(|isa| is_machine_code(&request.bytes, isa)) => {
            (request.isa, Form::MachineCode)
        }
        _ => (request.isa, request.form),
    };
    let (mut assembly, backend, declarations) = match form {
        Form::Source => load_source(&request, isa)?,
        Form::MachineCode => load_machine_code(&request, isa)?,
    };
    assembly.archive.0.insert(request.path.to_owned(), Arc::clone(&request.bytes));
    if !request.options.extra_files.is_empty()
        && !super::by_name(assembly.architecture.name).is_some_and(|isa| isa.loads_extra_files)
    {
        let message =
            format!("{} loads only one file, so --load does not apply", assembly.architecture.title);
        assembly.report(Diagnostic::error("load", None, message));
    }
    if assembly.diagnostics.errors() == 0 && assembly.image.code.is_empty() {
        let message = format!("{} has no instructions, so it halts at once", request.path.display());
        assembly.report(
            Diagnostic::warning("empty-program", None, message)
                .hint("is this the right file, and has it been saved?"),
        );
    }
    assembly.diagnostics.sort();
    assembly.listing.sort();
    let Assembly {
        mut architecture,
        archive: files,
        mut sources,
        mut listing,
        mut symbols,
        image,
        mut diagnostics,
        ..
    } = assembly;
    if diagnostics.errors() > 0 {
        return Err(LoadError { diagnostics, sources });
    }
    let bind = |(path, declarations): (PathBuf, Declarations)| {
        declarations.bind(architecture.to_mut(), &symbols).map(|extension| (path, extension))
    };
    let hardware = declarations.map(bind).transpose()?;
    if form == Form::MachineCode {
        (sources, listing) = Default::default();
        symbols.forget_spans();
        diagnostics.forget_spans();
    }
    let shown = |register: &Register| {
        assembly.shown_registers.is_empty()
            || assembly.shown_registers.contains(register)
            || *register >= Register::FIRST_EXTRA
    };
    Ok(Arc::new(Program {
        shown_registers: architecture.each_register().map(|(register, _)| register).filter(shown).collect(),
        architecture,
        recipe: Recipe { main: request.path.to_owned(), files, options: request.options.clone() },
        sources,
        listing,
        symbols,
        image,
        warnings: diagnostics,
        backend,
        hardware,
    }))
}

/// Loads a program again, with the options that it had.
pub fn reload(old: &Program, files: &dyn Files) -> Result<Arc<Program>, LoadError> {
    let path = &old.recipe.main;
    let bytes = files.read(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    let form = if old.has_source() { Form::Source } else { Form::MachineCode };
    load(Request {
        path,
        bytes,
        isa: super::by_name(old.architecture.name),
        form,
        options: &old.recipe.options,
        files,
    })
}

/// Loads a text as a program of its own, for the same machine as another.
pub fn load_text(other: &Program, text: &str) -> Result<Arc<Program>, LoadError> {
    load(Request {
        path: Path::new("text"),
        bytes: text.as_bytes().into(),
        isa: super::by_name(other.architecture.name),
        form: Form::Source,
        options: &Options::default(),
        files: &crate::source::Archive::default(),
    })
}

type Assembled<'a> = (Assembly<'a>, Arc<dyn Backend>, Option<(PathBuf, Declarations)>);

/// An empty assembly for a machine, with what its hardware file declares.
fn begin<'a>(
    request: &Request<'a>,
    isa: &'static Isa,
) -> Result<(Assembly<'a>, Option<(PathBuf, Declarations)>), LoadError> {
    let mut assembly =
        Assembly::new(Cow::Borrowed(isa.architecture), request.options, request.path, request.files);
    let (path, is_named) = match &request.options.hardware {
        HardwareFile::Named(path) => (path.clone(), true),
        HardwareFile::Beside if isa.machine_code.is_some() => {
            (request.path.with_file_name(hardware::USUAL_NAME), false)
        }
        _ => return Ok((assembly, None)),
    };
    if isa.machine_code.is_none() {
        let message =
            format!("{} has no machine code, so a hardware file does not apply", isa.architecture.title);
        return Err(Diagnostic::error("hardware", None, message).into());
    }
    let bytes = match assembly.read_named(&path) {
        Err(ReadError::Missing) if !is_named => return Ok((assembly, None)),
        bytes => bytes.map_err(|error| Diagnostic::unreadable(&path, error))?,
    };
    let declarations = Declarations::read(&path, &bytes, assembly.architecture.to_mut())?;
    (assembly.forms, assembly.has_hardware) = (declarations.forms().cloned().collect(), true);
    Ok((assembly, Some((path, declarations))))
}

/// The mnemonics that a loaded program's hardware file declares.
pub(super) fn forms_of(program: &Program) -> Vec<hardware::Form> {
    let read = |(path, _): &(PathBuf, _)| {
        let mut architecture = Architecture::clone(super::by_name(program.architecture.name)?.architecture);
        Some(
            Declarations::read(path, &program.recipe.files.read(path).ok()?, &mut architecture)
                .ok()?
                .forms()
                .cloned()
                .collect(),
        )
    };
    program.hardware.as_ref().and_then(read).unwrap_or_default()
}

fn load_source<'a>(request: &Request<'a>, isa: Option<&'static Isa>) -> Result<Assembled<'a>, LoadError> {
    let decoded = decode_with(&request.bytes, request.options.rules.fallback())
        .map_err(|error| Diagnostic::unreadable(request.path, error))?;
    let isa = isa
        .or_else(|| Some(detect(&decoded.text)?.isa))
        .ok_or_else(|| unknown_machine(request.path, |_| true))?;
    let (mut assembly, declarations) = begin(request, isa)?;
    let main = assembly.sources.add_decoded(request.path, decoded);
    let text = Arc::clone(&assembly.sources[main].text);
    let backend = (isa.assemble)(&mut assembly);
    let (errors, operations) = (assembly.diagnostics.errors(), assembly.listing.operations().len());
    let mostly_wrong = errors > operations || errors == 0 && 2 * assembly.diagnostics.total() > operations;
    if mostly_wrong
        && let Some(Fit { isa: other, .. }) = detect(&text).filter(Fit::is_close)
        && other.name() != isa.name()
    {
        let (ours, theirs) = (isa.architecture.title, other.architecture.title);
        let message = format!("{} was read as {ours}, but it looks like {theirs}", request.path.display());
        let help =
            format!("give it the extension `.{}`, or add `--isa {}`", other.extensions[0], other.name());
        let diagnose =
            if assembly.diagnostics.errors() > 0 { Diagnostic::error } else { Diagnostic::warning };
        let first = assembly.diagnostics.iter().filter_map(|diagnostic| diagnostic.span).min();
        assembly.diagnostics.push_front(diagnose("wrong-machine", first, message).help(help));
    }
    Ok((assembly, backend, declarations))
}

fn load_machine_code<'a>(
    request: &Request<'a>,
    isa: Option<&'static Isa>,
) -> Result<Assembled<'a>, LoadError> {
    let isa = isa.ok_or_else(|| unknown_machine(request.path, |isa| isa.machine_code.is_some()))?;
    let Some(format) = &isa.machine_code else { return load_source(request, Some(isa)) };
    let (mut assembly, declarations) = begin(request, isa)?;
    let backend = (format.load)(&request.bytes, &mut assembly);
    Ok((assembly, backend, declarations))
}

fn unknown_machine(path: &Path, is_candidate: fn(&Isa) -> bool) -> Diagnostic {
    let names = series(ALL.iter().filter(|isa| is_candidate(isa)).map(|isa| isa.name()), "or");
    let message = format!("cannot tell which machine {} is for; name it with `--isa`", path.display());
    Diagnostic::error("unknown-machine", None, message).help(format!("the choices are {names}"))
}

fn is_machine_code(bytes: &[u8], isa: &Isa) -> bool {
    let is_binary = || matches!(decode(bytes), Err(ReadError::Binary));
    isa.machine_code
        .as_ref()
        .is_some_and(|format| if format.is_text { hex_words::recognises(bytes) } else { is_binary() })
}

pub(super) fn has_extension(path: &Path, known: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known))
}

fn refuse_data_file(path: &Path) -> Result<(), Diagnostic> {
    let mut formats = ALL.iter().filter_map(|isa| isa.machine_code.as_ref());
    let Some(format) =
        formats.find(|format| format.data_extension.is_some_and(|data| has_extension(path, data)))
    else {
        return Ok(());
    };
    let code = path.with_extension(format.extension);
    Err(Diagnostic::unreadable(path, "it holds only a program's data")
        .help(format!("name {}, which loads it too", code.display())))
}

fn classify(path: &Path) -> Option<(&'static Isa, Form)> {
    let is = |known: &str| has_extension(path, known);
    ALL.iter().find_map(|&isa| match &isa.machine_code {
        _ if isa.extensions.iter().any(|extension| is(extension)) => Some((isa, Form::Source)),
        Some(format) if is(format.extension) => Some((isa, Form::MachineCode)),
        _ => None,
    })
}

/// How much sense a machine's assembler makes of a text.
#[derive(Clone, Copy)]
struct Fit {
    isa: &'static Isa,
    /// The operations that it knows.
    evidence: usize,
    problems: usize,
}

impl Fit {
    fn score(&self) -> i64 {
        2 * self.evidence as i64 - self.problems as i64
    }

    /// A beginner's mistakes can resemble any machine, so it takes this much to doubt an extension.
    fn is_close(&self) -> bool {
        3 * self.problems <= self.evidence
    }
}

/// The best fit, if one is clearly the best.
fn detect(text: &str) -> Option<Fit> {
    let start = &text[..text.floor_char_boundary(PROBE_BYTES)];
    let mut fits: Vec<Fit> = ALL.iter().filter_map(|&isa| fit(isa, start)).collect();
    fits.sort_by_key(|fit| -fit.score());
    match fits[..] {
        [best, second, ..] if best.score() == second.score() => None,
        _ => fits.first().copied(),
    }
}

fn fit(isa: &'static Isa, text: &str) -> Option<Fit> {
    let (options, no_files) = (Options::default(), Archive::default());
    let mut assembly = Assembly::new(Cow::Borrowed(isa.architecture), &options, Path::new(""), &no_files);
    assembly.sources.add(String::new(), text.into());
    (isa.assemble)(&mut assembly);
    let with_code = |code| assembly.diagnostics.iter().filter(|diagnostic| diagnostic.code == code).count();
    // Neither the rest of the text nor included files are there to define names.
    let problems = assembly.diagnostics.total() - with_code("undefined-symbol") - with_code("include");
    let is_known = |operation: &&Operation| {
        problems == 0 || isa.architecture.operation(operation.mnemonic(&assembly.sources)).is_some()
    };
    let evidence = assembly.listing.operations().iter().filter(is_known).count() + with_code("include");
    (evidence > 0 && 3 * evidence >= problems).then_some(Fit { isa, evidence, problems })
}
