//! `#define`, and the expansion of macros by C's rules.

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::{Gap, Kind, Lexeme, join};
use crate::source::wording::{count, quoted};
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Span};

pub const MAX_NESTING: usize = 64;
/// The most tokens that may wait at once, inside arguments and expansions. Each takes many times the
/// memory of its text.
const MAX_HELD: usize = 1 << 19;

struct Macro {
    /// The position of each parameter, if it takes any list of them.
    parameters: Option<HashMap<Rc<str>, usize>>,
    body: Vec<Lexeme>,
}

/// The macros defined so far, and how deep their expansion stands.
#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Macro>>,
    /// The macros being expanded, which do not expand again inside themselves.
    active: Vec<Rc<Macro>>,
    argument_depth: usize,
    /// The tokens that outer expansions keep while an argument is expanded.
    held: usize,
    /// Text read and made so far.
    spent_bytes: usize,
}

/// What is left to expand, last first.
enum Pending {
    Lexeme(Lexeme),
    EndOfMacro,
}

type Emit<'a> = dyn FnMut(Lexeme) -> Result<(), Diagnostic> + 'a;

impl Macros {
    /// Counts text against the limit for a whole program.
    pub fn spend(&mut self, bytes: usize, span: Span) -> Result<(), Diagnostic> {
        self.spent_bytes += bytes;
        if self.spent_bytes <= MAX_SOURCE_BYTES {
            return Ok(());
        }
        let message = format!(
            "with its includes and macros, the program is over the limit of {} MiB",
            MAX_SOURCE_BYTES >> 20
        );
        Err(Diagnostic::error("limit", span, message))
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// `rest` is what follows the name in a `#define`.
    pub fn define(&mut self, name: &Lexeme, rest: &[Lexeme]) -> Result<(), Diagnostic> {
        let (mut parameters, mut body) = (None, rest);
        if let Some(open) = rest.first().filter(|open| open.is("(") && open.gap == Gap::None) {
            let malformed = || {
                let error = Diagnostic::error(
                    "macro",
                    name.span.to(open.span),
                    "this macro's parameters are not a list of names",
                );
                error.hint("write it as `#define NAME(a, b) ...`")
            };
            let close = rest.iter().position(|lexeme| lexeme.is(")")).ok_or_else(malformed)?;
            let listed = rest[1..close].split(|lexeme| lexeme.is(",")).filter(|_| close > 1);
            let names = listed.enumerate().map(|(position, parameter)| match parameter {
                [name] if name.kind == Kind::Name => Ok((Rc::clone(&name.text), position)),
                _ => Err(malformed()),
            });
            (parameters, body) = (Some(names.collect::<Result<_, _>>()?), &rest[close + 1..]);
        }
        self.defined.insert(Rc::clone(&name.text), Rc::new(Macro { parameters, body: body.to_vec() }));
        Ok(())
    }

    pub fn expand_all(&mut self, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Diagnostic> {
        let (mut expanded, held) = (Vec::new(), self.held);
        self.expand(lexemes, &mut |lexeme| {
            check_held(held + expanded.len(), lexeme.span)?;
            expanded.push(lexeme);
            Ok(())
        })?;
        Ok(expanded)
    }

    pub fn expand(&mut self, lexemes: Vec<Lexeme>, emit: &mut Emit) -> Result<(), Diagnostic> {
        let outer = self.active.len();
        let result = self.drain(lexemes.into_iter().rev().map(Pending::Lexeme).collect(), emit);
        self.active.truncate(outer);
        result
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Lexeme> {
        loop {
            match pending.pop()? {
                Pending::Lexeme(lexeme) => return Some(lexeme),
                Pending::EndOfMacro => drop(self.active.pop()),
            }
        }
    }

    fn drain(&mut self, mut pending: Vec<Pending>, emit: &mut Emit) -> Result<(), Diagnostic> {
        // The gap that a macro's name had, which its expansion inherits.
        let mut gap = Gap::None;
        while let Some(mut lexeme) = self.next(&mut pending) {
            lexeme.gap = lexeme.gap.max(std::mem::replace(&mut gap, Gap::None));
            let definition =
                (lexeme.kind == Kind::Name).then(|| self.defined.get(&lexeme.text)).flatten().cloned();
            let Some(definition) =
                definition.filter(|found| found.parameters.is_none() || opens_arguments(&pending))
            else {
                emit(lexeme)?;
                continue;
            };
            if self.active.iter().any(|active| Rc::ptr_eq(active, &definition)) {
                emit(Lexeme { kind: Kind::SpentName, ..lexeme })?;
                continue;
            }
            if self.active.len() + self.argument_depth >= MAX_NESTING {
                let message = format!("macros are nested deeper than the limit of {MAX_NESTING}");
                return Err(Diagnostic::error("limit", lexeme.span, message));
            }
            let (arguments, site) = match &definition.parameters {
                Some(parameters) => self.arguments(&lexeme, parameters.len(), &mut pending)?,
                None => (Vec::new(), lexeme.span),
            };
            let kept = pending.len() + arguments.iter().map(Vec::len).sum::<usize>();
            self.held += kept;
            let body = self.substitute(&definition, &arguments, site);
            self.held -= kept;
            let body = body?;
            pending.shrink_to(2 * (pending.len() + body.len()));
            gap = lexeme.gap.max(Gap::Space);
            self.active.push(definition);
            pending.push(Pending::EndOfMacro);
            pending.extend(body.into_iter().rev().map(Pending::Lexeme));
        }
        Ok(())
    }

    /// Takes the arguments of a use of a macro, and says where the whole use stands.
    fn arguments(
        &mut self,
        name: &Lexeme,
        expected: usize,
        pending: &mut Vec<Pending>,
    ) -> Result<(Vec<Vec<Lexeme>>, Span), Diagnostic> {
        let unclosed = || {
            Diagnostic::error(
                "macro",
                name.span,
                format!("the `(` after {} is never closed", quoted(&name.text)),
            )
        };
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        self.next(pending);
        let site = loop {
            let lexeme = self.next(pending).ok_or_else(unclosed)?;
            match &*lexeme.text {
                ")" if depth == 0 => break name.span.to(lexeme.span),
                "," if depth == 0 => arguments.push(std::mem::take(&mut argument)),
                text => {
                    depth = depth + usize::from(text == "(") - usize::from(text == ")");
                    argument.push(Lexeme { gap: lexeme.gap.min(Gap::Space), ..lexeme });
                }
            }
        };
        if expected > 0 || !argument.is_empty() {
            arguments.push(argument);
        }
        if arguments.len() != expected {
            let message = format!(
                "the macro {} takes {}, not {}",
                quoted(&name.text),
                count(expected, "argument"),
                arguments.len()
            );
            return Err(Diagnostic::error("macro", site, message));
        }
        Ok((arguments, site))
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Lexeme>],
        site: Span,
    ) -> Result<Vec<Lexeme>, Diagnostic> {
        let argument_for =
            |lexeme: &Lexeme| arguments.get(*definition.parameters.as_ref()?.get(&lexeme.text)?);
        let (mut result, mut pasting): (Vec<Lexeme>, _) = (Vec::new(), false);
        // Where the tokens start that have come of the operands being pasted, all of which may be empty.
        let mut pasted_from = 0;
        let mut body = definition.body.iter().peekable();
        while let Some(lexeme) = body.next() {
            let own = Lexeme { span: site, ..lexeme.clone() };
            let stringified =
                body.next_if(|next| lexeme.is("#") && argument_for(next).is_some()).and_then(argument_for);
            let start = result.len();
            if !pasting && !lexeme.is("##") {
                pasted_from = start;
            }
            match (stringified, argument_for(lexeme)) {
                _ if lexeme.is("##") => {}
                (Some(argument), _) => {
                    let escaped = join(argument).replace('\\', "\\\\").replace('"', "\\\"");
                    result.push(Lexeme { text: format!("\"{escaped}\"").into(), ..own })
                }
                (None, None) => result.push(own),
                (None, Some(argument)) if pasting || body.peek().is_some_and(|next| next.is("##")) => {
                    result.extend_from_slice(argument)
                }
                (None, Some(argument)) => {
                    result.append(&mut self.expand_argument(argument, result.len(), site)?)
                }
            }
            self.spend_on(&result[start..], site)?;
            check_held(self.held + result.len(), site)?;
            if let Some(first) = result.get_mut(start) {
                first.gap = lexeme.gap;
                if pasting && start > pasted_from {
                    let (second, first) = (result.remove(start), &mut result[start - 1]);
                    (first.text, first.span) = (format!("{}{}", first.text, second.text).into(), site);
                    self.spend(first.text.len(), site)?;
                }
            }
            pasting = lexeme.is("##");
        }
        Ok(result)
    }

    fn spend_on(&mut self, lexemes: &[Lexeme], site: Span) -> Result<(), Diagnostic> {
        self.spend(lexemes.iter().map(|lexeme| lexeme.text.len() + 1).sum::<usize>().max(1), site)
    }

    fn expand_argument(
        &mut self,
        argument: &[Lexeme],
        kept: usize,
        site: Span,
    ) -> Result<Vec<Lexeme>, Diagnostic> {
        self.spend_on(argument, site)?;
        check_held(self.held + kept + argument.len(), site)?;
        (self.argument_depth, self.held) = (self.argument_depth + 1, self.held + kept);
        let expanded = self.expand_all(argument.to_vec());
        (self.argument_depth, self.held) = (self.argument_depth - 1, self.held - kept);
        expanded
    }
}

fn check_held(tokens: usize, site: Span) -> Result<(), Diagnostic> {
    let message =
        || format!("this macro's arguments and expansion are over the limit of {}", count(MAX_HELD, "token"));
    if tokens > MAX_HELD { Err(Diagnostic::error("limit", site, message())) } else { Ok(()) }
}

fn opens_arguments(pending: &[Pending]) -> bool {
    let next = pending
        .iter()
        .rev()
        .find_map(|item| if let Pending::Lexeme(lexeme) = item { Some(lexeme) } else { None });
    next.is_some_and(|lexeme| lexeme.is("("))
}
