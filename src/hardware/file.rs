//! Reads a hardware file, and checks all that can be checked without a program.

use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::form::Form;
use super::pattern::Pattern;
use crate::machine::{Architecture, OperationDoc, Patterns, RegisterInfo};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Diagnostics, FileId, Sources, Span, decode, pasted_character};

const MAX_BYTES: usize = 64 << 10;
const MAX_INTERRUPTS: usize = 16;
const MAX_STATE: usize = 32;
const MAX_ENTRIES: usize = 64;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(default)]
    state: Vec<Spanned<String>>,
    #[serde(default)]
    instruction: Vec<WrittenInstruction>,
    #[serde(default)]
    interrupt: Vec<Interrupt>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenInstruction {
    form: Option<Spanned<String>>,
    bits: Spanned<String>,
    help: Option<String>,
    #[serde(default)]
    also: bool,
    r#do: Vec<Spanned<String>>,
}

/// One `[[interrupt]]`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interrupt {
    pub when: Spanned<String>,
    #[serde(default)]
    pub saves: Vec<Part>,
    pub r#do: Vec<Spanned<String>>,
}

/// What an interrupt can put aside.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    Pc,
    Flags,
    Registers,
}

/// One `[[instruction]]`.
pub struct Instruction {
    pub pattern: Pattern,
    pub form: Option<Form>,
    pub also: bool,
    pub entries: Vec<Spanned<String>>,
}

/// A hardware file's text, and the errors in it.
#[derive(Default)]
pub struct Problems {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
}

impl Problems {
    pub(super) fn report(&mut self, at: Range<usize>, message: impl ToString) {
        self.diagnostics.push(Diagnostic::error(
            "hardware",
            Span::new(FileId::MAIN, at),
            message.to_string(),
        ));
    }
}

/// A hardware file whose expressions have not been given their meaning yet.
pub struct Declarations {
    pub(super) instructions: Vec<Instruction>,
    pub(super) interrupts: Vec<Interrupt>,
    pub(super) problems: Problems,
}

impl Declarations {
    /// Reads a file, and adds its registers and mnemonics to an architecture.
    pub fn read(path: &Path, bytes: &[u8], architecture: &mut Architecture) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let written = parse(path, bytes, &mut problems).unwrap_or_default();
        let mut this = Self { instructions: Vec::new(), interrupts: written.interrupt, problems };
        this.add_state(&written.state, architecture);
        written
            .instruction
            .into_iter()
            .take(Patterns::MAX + 1)
            .for_each(|each| this.add_instruction(each, architecture));
        this.check_interrupts(architecture);
        if this.problems.diagnostics.errors() > 0 { Err(this.problems) } else { Ok(this) }
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.instructions.iter().filter_map(|instruction| instruction.form.as_ref())
    }

    fn add_state(&mut self, names: &[Spanned<String>], architecture: &mut Architecture) {
        for (name, at) in names.iter().map(|name| (name.get_ref(), name.span())) {
            let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            match (is_name, architecture.has_name(name)) {
                _ if architecture.extra_registers.len() == MAX_STATE => {
                    return self
                        .problems
                        .report(at, format!("the limit is {MAX_STATE} registers of your own"));
                }
                (false, _) => self
                    .problems
                    .report(at, "a register's name has letters, digits and `_`, and starts with a letter"),
                (_, true) => self.problems.report(at, format!("{} names something already", quoted(name))),
                _ => architecture.extra_registers.push(RegisterInfo::named(name)),
            }
        }
    }

    fn add_instruction(&mut self, written: WrittenInstruction, architecture: &mut Architecture) {
        let at = written.bits.span();
        if self.instructions.len() == Patterns::MAX {
            return self.problems.report(at, format!("the limit is {} instructions", Patterns::MAX));
        }
        let pattern = match Pattern::parse(written.bits.get_ref(), architecture.instruction_bits.unwrap_or(0))
        {
            Ok(pattern) => pattern,
            Err(error) => return self.problems.report(at, error),
        };
        if self.instructions.iter().any(|earlier| earlier.pattern.hides(&pattern)) {
            self.problems.report(at, "an earlier pattern takes every word of this one; put this one first");
        }
        self.check_count(&written.r#do);
        let is_register = |letter: &str| {
            let packed = |entry: &Spanned<String>| entry.get_ref().replace(char::is_whitespace, "");
            written
                .r#do
                .iter()
                .map(packed)
                .any(|entry| ["R", "r"].iter().any(|name| entry.contains(&format!("{name}[{letter}]"))))
        };
        let form = written.form.as_ref().and_then(|text| {
            let form = Form::parse(text.get_ref(), &pattern, is_register)
                .map_err(|error| self.problems.report(text.span(), error))
                .ok()?;
            if self.forms().any(|earlier| earlier.name.eq_ignore_ascii_case(&form.name)) {
                self.problems
                    .report(text.span(), format!("another instruction is called {}", quoted(&form.name)));
            }
            Some(form)
        });
        if let Some(Form { name, text, .. }) = &form {
            let entries =
                || written.r#do.iter().map(|entry| entry.get_ref().as_str()).collect::<Vec<_>>().join("; ");
            let help = written.help.unwrap_or_else(|| format!("Does {}.", entries()));
            architecture.operations.retain(|own| !own.name.eq_ignore_ascii_case(name));
            architecture.operations.push(OperationDoc {
                name: name.clone(),
                form: text.clone(),
                encoding: written.bits.into_inner(),
                help,
            });
        }
        self.instructions.push(Instruction { pattern, form, also: written.also, entries: written.r#do });
    }

    fn check_count(&mut self, entries: &[Spanned<String>]) {
        entries.get(MAX_ENTRIES).into_iter().for_each(|extra| {
            self.problems.report(extra.span(), format!("the limit is {MAX_ENTRIES} entries in one `do`"))
        });
    }

    fn check_interrupts(&mut self, architecture: &Architecture) {
        let interrupts = std::mem::take(&mut self.interrupts);
        for (index, interrupt) in interrupts.iter().enumerate().take(MAX_INTERRUPTS + 1) {
            self.check_count(&interrupt.r#do);
            if index == MAX_INTERRUPTS {
                self.problems
                    .report(interrupt.when.span(), format!("the limit is {MAX_INTERRUPTS} interrupts"));
            } else if !interrupt.saves.is_empty() && architecture.interrupt_return.is_none() {
                let message = format!(
                    "{} has no return from an interrupt, so `saves` could never be restored; keep pc in `state`",
                    architecture.title
                );
                self.problems.report(interrupt.when.span(), message);
            }
        }
        self.interrupts = interrupts;
    }
}

fn parse(path: &Path, bytes: &[u8], problems: &mut Problems) -> Option<Written> {
    let mut refuse =
        |cause: &dyn std::fmt::Display| problems.diagnostics.push(Diagnostic::unreadable(path, cause));
    if bytes.len() > MAX_BYTES {
        refuse(&format!("it is larger than the limit of {} KiB", MAX_BYTES >> 10));
        return None;
    }
    let text = decode(bytes).map_err(|error| refuse(&error)).ok()?;
    problems.sources.add(path.display().to_string(), text.as_str().into());
    let explain = |error: toml::de::Error| {
        let at = error.span().unwrap_or_default();
        let odd = text.get(at.start..).and_then(|rest| pasted_character(rest.lines().next()?));
        problems.report(
            at,
            odd.map_or_else(
                || error.message().to_owned(),
                |odd| format!("{}; {}", odd.message(), odd.help()),
            ),
        );
    };
    // Pasting brings non-breaking spaces, which TOML refuses. Two spaces take as many bytes.
    toml::from_str(&text.replace('\u{a0}', "  ")).map_err(explain).ok()
}
