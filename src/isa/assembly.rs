//! A program while it is being assembled, and the errors that all assemblers share.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use super::tokens::Token;
use crate::hardware::Form;
use crate::machine::{
    Address, Architecture, EditError, Image, Listing, Operation, Options, Program, Register,
};
use crate::machine::{Symbol, SymbolKind, Symbols, Value};
use crate::source::wording::{did_you_mean, quoted, series};
use crate::source::{
    Archive, Diagnostic, Diagnostics, FileId, Files, ReadError, Sources, Span, literal,
    pasted_character_outside,
};

/// Lines are parsed one at a time, so this bounds the parser's memory.
const MAX_LINE_BYTES: usize = 1 << 20;
/// Looking for near misses is slow, and pointless for errors that are not shown.
const MAX_SUGGESTIONS: usize = 200;

/// What an assembler reads from and adds to. It becomes a [`Program`].
pub struct Assembly<'a> {
    pub architecture: Cow<'static, Architecture>,
    pub options: &'a Options,
    pub main: &'a Path,
    files: &'a dyn Files,
    /// Every file that was read.
    pub archive: Archive,
    pub sources: Sources,
    pub listing: Listing,
    pub symbols: Symbols,
    pub image: Image,
    pub diagnostics: Diagnostics,
    /// The registers to show. Left empty, all are.
    pub shown_registers: BTreeSet<Register>,
    /// Where the code starts, for operations that the user typed.
    pub snippet_at: Option<Address>,
    /// The mnemonics that a hardware file declares, if there is one.
    pub forms: Vec<Form>,
    pub has_hardware: bool,
    overflowed: bool,
}

impl<'a> Assembly<'a> {
    pub fn new(
        architecture: Cow<'static, Architecture>,
        options: &'a Options,
        main: &'a Path,
        files: &'a dyn Files,
    ) -> Self {
        Self {
            architecture,
            options,
            main,
            files,
            archive: Archive::default(),
            sources: Sources::default(),
            listing: Listing::default(),
            symbols: Symbols::default(),
            image: Image::default(),
            diagnostics: Diagnostics::default(),
            shown_registers: BTreeSet::new(),
            snippet_at: None,
            forms: Vec::new(),
            has_hardware: false,
            overflowed: false,
        }
    }

    /// Assembles operations that the user typed. They see the program's symbols and no files.
    pub fn snippet<T>(
        text: &str,
        program: &Program,
        here: Address,
        assemble: fn(&mut Assembly) -> T,
    ) -> Result<T, EditError> {
        let (options, no_files) = (
            Options { for_hardware: false, extra_files: Vec::new(), ..program.recipe.options.clone() },
            Archive::default(),
        );
        let mut assembly =
            Assembly::new(Cow::clone(&program.architecture), &options, Path::new(""), &no_files);
        assembly.symbols = program.symbols.clone();
        assembly.snippet_at = Some(here);
        assembly.has_hardware = program.hardware.is_some();
        assembly.forms = super::load::forms_of(program);
        assembly.sources.add(String::new(), text.into());
        let result = assemble(&mut assembly);
        assembly.diagnostics.sort();
        let defines = assembly.symbols.iter().count() > program.symbols.iter().count();
        match assembly.diagnostics.iter().next() {
            Some(first) if assembly.diagnostics.errors() > 0 => {
                Err(EditError::Assembly(Box::new(first.clone())))
            }
            _ if defines || !assembly.image.data.is_empty() => Err(EditError::Declares),
            _ if assembly.listing.operations().is_empty() => Err(EditError::NoOperation),
            _ => Ok(result),
        }
    }

    pub fn read(&mut self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        let bytes = self.archive.read(path).or_else(|_| self.files.read(path))?;
        self.archive.0.insert(path.to_owned(), Arc::clone(&bytes));
        Ok(bytes)
    }

    /// Reads a file that the user named in an option, wherever it lies.
    pub fn read_named(&mut self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        let bytes = self.files.read_named(path)?;
        self.archive.0.insert(path.to_owned(), Arc::clone(&bytes));
        Ok(bytes)
    }

    /// Whether every line of a file is within the limit. If not, that is reported.
    pub fn lines_fit(&mut self, file: FileId) -> bool {
        let source = &self.sources[file];
        let long = (1..=source.line_count())
            .map(|line| source.line_bytes(line))
            .find(|bytes| bytes.len() > MAX_LINE_BYTES);
        let Some(bytes) = long else { return true };
        let message = format!("this line is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20);
        self.diagnostics.push(Diagnostic::error("limit", Span::new(file, bytes), message));
        false
    }

    /// The lines of a text, each ended by one byte. In what the user types, that is a `;` outside quotes.
    pub fn lines<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> + use<'t> {
        let (is_typed, mut at, mut quoted_until) = (self.snippet_at.is_some(), 0, 0);
        text.split(move |c: char| {
            if !is_typed {
                return c == '\n';
            }
            let is_quoted = at < quoted_until;
            if !is_quoted {
                quoted_until = at + literal::quoted_length(&text[at..]).unwrap_or(0);
            }
            at += c.len_utf8();
            c == ';' && !is_quoted
        })
    }

    /// Calls `assemble` with each line of the main file.
    pub fn each_line(&mut self, assemble: impl FnMut(&mut Self, &str, Span)) {
        self.each_line_in(0..self.sources[FileId::MAIN].text.len(), assemble);
    }

    pub fn each_line_in(&mut self, bytes: Range<usize>, mut assemble: impl FnMut(&mut Self, &str, Span)) {
        if self.lines_fit(FileId::MAIN) {
            let (text, mut start) = (Arc::clone(&self.sources[FileId::MAIN].text), bytes.start);
            for line in self.lines(&text[bytes]) {
                if !line.is_empty() {
                    assemble(self, line, Span::new(FileId::MAIN, start..start + line.len()));
                }
                start += line.len() + 1;
            }
        }
    }

    /// Reports a problem, unless a typographic character in the culprit explains it better.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let comments: Vec<_> = self
            .architecture
            .block_comment
            .into_iter()
            .chain([(self.architecture.line_comment, "\n")])
            .collect();
        let odd = diagnostic
            .span
            .and_then(|span| Some((span, pasted_character_outside(self.sources.text(span), &comments)?)));
        self.diagnostics.push(match odd {
            Some((span, odd)) => {
                let character = span.part(odd.offset..odd.offset + odd.found.len_utf8());
                Diagnostic::error("typographic-character", character, odd.message()).help(odd.help())
            }
            None => diagnostic,
        });
    }

    /// Warns if a string or a character in the program depends on a guess at its file's encoding.
    pub fn check_encoding(&mut self, written: &str, span: Span) {
        if let Some(encoding) = self.sources[span.file].guess.filter(|_| !written.is_ascii()) {
            let message =
                format!("this file does not say how it is encoded, so this text was read as {encoding}");
            self.diagnostics
                .push(Diagnostic::warning("guessed-encoding", span, message).hint("save the file as UTF-8"));
        }
    }

    pub fn add_operation(&mut self, address: Address, size: u32, span: Span) {
        self.listing.add(Operation { address, size, span });
    }

    pub fn define(&mut self, name: &str, span: Span, kind: SymbolKind, value: Value) {
        if let Err(earlier) =
            self.symbols.define(Symbol { name: name.to_owned(), kind, value, span: Some(span) })
        {
            let first = earlier.span;
            self.defined_twice(name, span, first);
        }
    }

    pub fn defined_twice(&mut self, name: &str, span: Span, first: Option<Span>) {
        let first = first.filter(|_| self.snippet_at.is_none()).map(|span| self.sources.position(span));
        let help =
            first.map(|at| format!("the first is on {}; rename one of them", self.sources.describe(at)));
        self.report(
            Diagnostic::error("duplicate-symbol", span, format!("{} is defined twice", quoted(name)))
                .help(help),
        );
    }

    pub fn suggest<'n>(&self, name: &str, known: impl IntoIterator<Item = &'n str>) -> Option<String> {
        (self.diagnostics.total() < MAX_SUGGESTIONS).then(|| did_you_mean(name, known)).flatten()
    }

    /// The value of a label. `definition` is how one would be defined, with `NAME` for its name.
    pub fn resolve(&mut self, name: &str, span: Span, definition: &str) -> Option<Value> {
        let value = self.symbols.get(name).map(|symbol| symbol.value);
        if value.is_none() {
            self.report(self.undefined(name, span, definition));
        }
        value
    }

    pub fn undefined(&self, name: &str, span: Span, definition: &str) -> Diagnostic {
        let define = || format!("define it with {}", quoted(&definition.replace("NAME", name)));
        let help = self.suggest(name, self.symbols.names()).unwrap_or_else(define);
        Diagnostic::error("undefined-symbol", span, format!("{} is not defined", quoted(name))).help(help)
    }

    pub fn unknown_operation(&self, name: &str, span: Span, advice: &Advice) -> Diagnostic {
        let (title, isa) = (self.architecture.title, self.architecture.name);
        let foreign = || {
            let owners = super::ALL
                .iter()
                .filter(|other| other.name() != isa && other.architecture.operation(name).is_some());
            let owners = series(owners.map(|other| other.architecture.title), "and");
            (!owners.is_empty())
                .then(|| format!("it belongs to {owners}; `stepback doc {isa}` lists what {title} has"))
        };
        let error = Diagnostic::error(
            "unknown-operation",
            span,
            format!("{title} has no operation {}", quoted(name)),
        );
        let can_be_added =
            self.architecture.instruction_bits.is_some() && name.starts_with(char::is_alphabetic);
        let own = if can_be_added { "; a hardware.toml can declare instructions of your own" } else { "" };
        let help = || {
            (advice_for(name, advice).map(str::to_owned))
                .or_else(|| self.comment_advice(name))
                .or_else(foreign)
                .map(|help| help + own)
                .or_else(|| did_you_mean(name, self.architecture.operation_names()))
                .unwrap_or_else(|| format!("`stepback doc {isa}` lists the operations{own}"))
        };
        error.help((self.diagnostics.total() < MAX_SUGGESTIONS).then(help))
    }

    /// Advice for text that looks like another language's comment.
    pub fn comment_advice(&self, text: &str) -> Option<String> {
        let is_immediate = text.strip_prefix('#').is_some_and(|number| literal::integer(number).is_some());
        let is_comment =
            ["//", "/*", "#", ";", "--"].iter().any(|marker| text.starts_with(marker)) && !is_immediate;
        is_comment.then(|| format!("comments start with `{}` here", self.architecture.line_comment))
    }

    /// Checks that a number is in range. `what` is such as "the operand of `ldc`".
    pub fn in_range(
        &mut self,
        value: i128,
        range: RangeInclusive<Value>,
        span: Span,
        what: &str,
    ) -> Option<Value> {
        let fitting = Value::try_from(value).ok().filter(|value| range.contains(value));
        if fitting.is_none() {
            let text = self.sources.text(span);
            let as_written = literal::integer(text.trim_start_matches('#')).is_some();
            let culprit =
                if as_written { quoted(text) } else { format!("{}, which is {value},", quoted(text)) };
            let help = format!("{what} must be from {} to {}", range.start(), range.end());
            self.report(
                Diagnostic::error("out-of-range", span, format!("{culprit} is out of range")).help(help),
            );
        }
        fitting
    }

    /// Reads a token that should be a number in range.
    pub fn number<R>(&mut self, token: &Token<R>, range: RangeInclusive<Value>, what: &str) -> Option<Value> {
        let Some(value) = literal::integer(token.text) else {
            let error = Diagnostic::error(
                "bad-number",
                token.span,
                format!("{} is not a number", quoted(token.text)),
            );
            self.report(error.hint("write a whole number such as `42`, `0x2a` or `0b101010`"));
            return None;
        };
        self.in_range(value, range, token.span, what)
    }

    /// Reports, once, that the program has outgrown the machine.
    pub fn too_large(&mut self, span: impl Into<Option<Span>>, limit: &str) {
        if !std::mem::replace(&mut self.overflowed, true) {
            let error = Diagnostic::error("too-large", span, "the program does not fit in the machine");
            self.diagnostics
                .push_front(error.help(format!("{} has room for {limit}", self.architecture.title)));
        }
    }
}

/// Pairs names that students bring from elsewhere, split by spaces, with what to do here.
pub type Advice = [(&'static str, &'static str)];

pub fn advice_for(name: &str, advice: &Advice) -> Option<&'static str> {
    let is_for_it = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(name));
    advice.iter().find(|(names, _)| is_for_it(names)).map(|&(_, advice)| advice)
}
