//! Places in the code, as the user names them.

use std::path::Path;

use crate::expr::{Expr, ExprError};
use crate::machine::{Address, Engine, Notation, Operation, Program, SymbolKind, Value};
use crate::source::wording::{count, did_you_mean, quoted};
use crate::source::{FileId, Position, Span, literal};

/// A place in the code, kept by its name so that it can be found again after a reload.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    /// A line that has code. The file is the main one unless named.
    Line {
        file: Option<String>,
        line: usize,
    },
    Label(String),
    Address(Address),
    /// Every use of an operation, such as `yield`.
    Operation(String),
}

/// Why a location names no code.
#[derive(Debug, thiserror::Error)]
pub enum LocationError {
    #[error(transparent)]
    Expression(#[from] ExprError),
    #[error("there is no label {}; {hint}", quoted(.name))]
    NoLabel { name: String, hint: String },
    #[error("{} is not a label in the code; `watch @{}` stops when that cell changes", quoted(.0), .0)]
    DataLabel(String),
    #[error("the program has no file {}", quoted(.0))]
    NoFile(String),
    #[error("machine code has no lines; give an address, such as `*5`")]
    NoSource,
    #[error("there is no line {line}: {file} has {}", count(.lines, "line"))]
    NoLine { line: usize, file: String, lines: usize },
    #[error("there is no code on or after line {0}")]
    PastTheCode(usize),
    #[error("there is no code at {0}")]
    NoAddress(Value),
    #[error("the program has no code at {0}")]
    Empty(Location),
}

impl Location {
    /// Reads `LINE`, `FILE:LINE`, a label, an operation's name, `*ADDRESS` or `.`. A bare line is one of the file on show: `shown`, or else
    /// that of the next operation.
    pub fn parse(text: &str, shown: Option<FileId>, engine: &dyn Engine) -> Result<Self, LocationError> {
        let program = engine.program();
        let shown = shown.or_else(|| Some(program.position(engine.visible_address(engine.pc()))?.file));
        let shown =
            shown.filter(|&file| file != FileId::MAIN).map(|file| program.sources[file].name.as_str());
        let unquoted = text.strip_prefix('@').unwrap_or(text).trim_matches('`');
        let label = [text, unquoted]
            .into_iter()
            .find_map(|name| program.symbols.find(name, program.architecture.notation));
        let is_address =
            program.architecture.notation == Notation::Textbook && literal::textbook(text).is_some();
        let (file, line) = text.rsplit_once(':').map_or((None, text), |(file, line)| (Some(file), line));
        match (label, line.parse::<usize>()) {
            _ if text == "." => Ok(Self::at(engine.pc(), program)),
            (_, Ok(line)) if file.is_none() || label.is_none() => Self::line(file.or(shown), line, program),
            (Some(label), _) => Ok(Self::Label(label.name.clone())),
            _ if is_address || text.len() > 1 && text.starts_with('*') => {
                let address = Expr::parse(text.strip_prefix('*').unwrap_or(text), program)?.value(engine)?;
                u32::try_from(address)
                    .map(|address| Self::Address(Address(address)))
                    .map_err(|_| LocationError::NoAddress(address))
            }
            _ => program
                .architecture
                .operation(text)
                .map(|doc| Self::Operation(doc.name.to_owned()))
                .ok_or_else(|| {
                    let hint = did_you_mean(unquoted, program.symbols.names());
                    let hint = hint.unwrap_or_else(|| {
                        "a location is a line number, FILE:LINE, a label, *ADDRESS or `.`".into()
                    });
                    LocationError::NoLabel { name: text.to_owned(), hint }
                }),
        }
    }

    /// An address, named by its line if it is the first there, so that it survives a reload.
    pub fn at(address: Address, program: &Program) -> Self {
        let is_first = |position: &Position| {
            program.operations_on(*position).next().is_some_and(|first| first.address == address)
        };
        program
            .position(address)
            .filter(is_first)
            .map_or(Self::Address(address), |position| Self::of(position, program))
    }

    pub fn of(position: Position, program: &Program) -> Self {
        Self::Line {
            file: (position.file != FileId::MAIN).then(|| program.sources[position.file].name.clone()),
            line: position.line,
        }
    }

    /// The first line with code at or after this one.
    pub fn line(file: Option<&str>, line: usize, program: &Program) -> Result<Self, LocationError> {
        let no_file = || match file {
            Some(name) if program.has_source() => LocationError::NoFile(name.to_owned()),
            _ => LocationError::NoSource,
        };
        let id = files_named(file, program).next().ok_or_else(no_file)?;
        let source = &program.sources[id];
        if !(1..=source.line_count()).contains(&line) {
            return Err(LocationError::NoLine {
                line,
                file: source.name.clone(),
                lines: source.line_count(),
            });
        }
        let first =
            program.listing.within(Span::new(id, source.line_bytes(line).start..source.text.len())).next();
        let first = first.ok_or(LocationError::PastTheCode(line))?;
        Ok(Self::of(program.sources.position(first.span), program))
    }

    /// As a command would name it, whichever file is on show.
    pub fn as_argument(&self, program: &Program) -> String {
        match self {
            Self::Line { file: None, line } if program.sources.iter().nth(1).is_some() => {
                format!("{}:{line}", program.sources[FileId::MAIN].name)
            }
            Self::Line { file: None, line } => line.to_string(),
            Self::Operation(name) => name.clone(),
            _ => self.to_string(),
        }
    }

    /// The instructions that it names, in order. There is at least one.
    pub fn addresses(&self, program: &Program) -> Result<Vec<Address>, LocationError> {
        let mut addresses: Vec<Address> = match self {
            Self::Line { file, line } => {
                let firsts = files_named(file.as_deref(), program)
                    .filter_map(|file| program.operations_on(Position { file, line: *line }).next());
                firsts.map(|operation| operation.address).collect()
            }
            Self::Label(name) => match program.symbols.get(name) {
                Some(symbol) if symbol.kind == SymbolKind::Code => vec![Address(symbol.value as u32)],
                Some(_) => return Err(LocationError::DataLabel(name.clone())),
                None => Vec::new(),
            },
            Self::Address(address) => {
                [*address].into_iter().filter(|address| address.0 < program.code_space()).collect()
            }
            Self::Operation(name) => uses(name, program),
        };
        addresses.sort();
        if addresses.is_empty() { Err(LocationError::Empty(self.clone())) } else { Ok(addresses) }
    }
}

/// Where a program starts out with an operation, by its source or, for a bare word, by its meaning.
fn uses(name: &str, program: &Program) -> Vec<Address> {
    // An operation with no operands, such as HERA's `HALT`, may be another one's special case.
    let own_words = program
        .architecture
        .operation(name)
        .and_then(|doc| program.backend.assemble(&doc.form, program, Address(0)).ok());
    let is_in_word = |address: Address| {
        let words = address
            .index()
            .checked_sub(program.image.code.start.index())
            .and_then(|at| program.image.machine_code.get(at..));
        words.and_then(|words| program.disassemble(words)).is_some_and(|instruction| {
            instruction.is(name)
                || matches!(own_words.as_deref(), Some([only]) if only.words == instruction.words)
        })
    };
    if !program.has_source() {
        return (program.image.code.start.0..program.image.code.end.0)
            .map(Address)
            .filter(|&at| is_in_word(at))
            .collect();
    }
    let is_use = |operation: &&Operation| {
        let written = operation.mnemonic(&program.sources);
        written.eq_ignore_ascii_case(name)
            || program.architecture.raw_word.is_some_and(|raw| raw.eq_ignore_ascii_case(written))
                && is_in_word(operation.address)
    };
    program.listing.operations().iter().filter(is_use).map(|operation| operation.address).collect()
}

/// Each inclusion of the file that a name, or the end of a name, stands for.
pub(super) fn files_named<'a>(
    name: Option<&'a str>,
    program: &'a Program,
) -> impl Iterator<Item = FileId> + 'a {
    let exact = program.sources.iter().any(|(_, file)| Some(file.name.as_str()) == name);
    let matches = move |id, full: &str| {
        name.map_or(
            id == FileId::MAIN,
            |name| if exact { full == name } else { Path::new(full).ends_with(name) },
        )
    };
    program.sources.iter().filter(move |(id, file)| matches(*id, &file.name)).map(|(id, _)| id)
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Line { file: None, line } => write!(f, "line {line}"),
            Self::Line { file: Some(file), line } => write!(f, "{file}:{line}"),
            Self::Label(name) => f.write_str(name),
            Self::Address(address) => write!(f, "*{:#x}", address.0),
            Self::Operation(name) => write!(f, "every `{name}`"),
        }
    }
}
