//! The C preprocessor's directives.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use super::expanded::Expanded;
use super::lexer::{Gap, Kind, Lexeme, Lexer, join};
use super::library::{self, BuiltIn};
use super::macros::{MAX_NESTING, Macros};
use super::{constant, flags};
use crate::isa::Assembly;
use crate::machine::Rules;
use crate::source::wording::quoted;
use crate::source::{Decoded, Diagnostic, FileId, ReadError, Span, decode_with, formula};

/// What an `#include` costs beyond its text, so that empty files cannot be included without end.
const INCLUDE_OVERHEAD_BYTES: usize = 256;
/// How many tokens may wait for the `)` of a macro's arguments.
const MAX_WAITING: usize = 1 << 16;
const DIRECTIVES: [&str; 11] =
    ["include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma", "error"];

/// `None` after a limit was passed.
pub fn preprocess(assembly: &mut Assembly) -> Option<Expanded> {
    let main = tidy(assembly.main);
    let mut preprocessor = Preprocessor {
        assembly,
        macros: Macros::default(),
        out: Expanded::default(),
        open: Vec::new(),
        once: HashSet::new(),
    };
    let given = flags::DEFINE.values(preprocessor.assembly.options).iter().map(String::as_str);
    std::iter::once("HERA_PY").chain(given).for_each(|definition| preprocessor.predefine(definition));
    preprocessor.file(FileId::MAIN, &main, Span::default()).ok().map(|()| preprocessor.out)
}

/// Preprocessing cannot go on. The reason has been reported.
struct Stopped;

struct Conditional {
    span: Span,
    active: bool,
    /// Whether no later branch may be taken.
    decided: bool,
    had_else: bool,
}

struct Preprocessor<'a, 'b> {
    assembly: &'a mut Assembly<'b>,
    macros: Macros,
    out: Expanded,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    once: HashSet<PathBuf>,
}

impl Preprocessor<'_, '_> {
    /// Reports an error, and stops if it is a limit.
    fn recover<T>(&mut self, result: Result<T, Diagnostic>) -> Result<Option<T>, Stopped> {
        result.map(Some).or_else(|error| {
            let fatal = error.code == "limit";
            self.assembly.report(error);
            if fatal { Err(Stopped) } else { Ok(None) }
        })
    }

    /// Defines `NAME` or `NAME=VALUE`.
    fn predefine(&mut self, definition: &str) {
        let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
        let line =
            Lexer::without_file(&format!("{name} {value}")).next_line(self.assembly).unwrap_or_default();
        let is_named =
            |first: &Lexeme| first.kind == Kind::Name && name.split('(').next() == Some(&first.text);
        if !line
            .split_first()
            .is_some_and(|(first, rest)| is_named(first) && self.macros.define(first, rest).is_ok())
        {
            let error = Diagnostic::error("macro", None, format!("-D cannot define {}", quoted(definition)));
            self.assembly.report(error.hint("write `-D NAME` or `-D NAME=VALUE`"));
        }
    }

    fn file(&mut self, file: FileId, path: &Path, included_at: Span) -> Result<(), Stopped> {
        let spent = self.macros.spend(self.assembly.sources[file].text.len(), included_at);
        self.recover(spent)?;
        if !self.assembly.lines_fit(file) {
            return Err(Stopped);
        }
        self.open.push(path.to_owned());
        let mut lexer = Lexer::new(self.assembly, file);
        let (mut conditionals, mut waiting, mut depth) = (Vec::<Conditional>::new(), Vec::new(), 0_isize);
        while let Some(mut line) = lexer.next_line(self.assembly) {
            if line[0].is("#") {
                self.flush(&mut waiting)?;
                depth = 0;
                self.directive(&line, &mut conditionals, path)?;
            } else if conditionals.last().is_none_or(|innermost| innermost.active) {
                depth += line
                    .iter()
                    .map(|lexeme| isize::from(lexeme.is("(")) - isize::from(lexeme.is(")")))
                    .sum::<isize>();
                waiting.append(&mut line);
                if depth <= 0 || waiting.len() > MAX_WAITING {
                    self.flush(&mut waiting)?;
                    depth = 0;
                }
            }
        }
        self.flush(&mut waiting)?;
        for unclosed in conditionals {
            self.assembly.report(
                Diagnostic::error("directive", unclosed.span, "this is never closed").hint("add an `#endif`"),
            );
        }
        self.open.pop();
        Ok(())
    }

    fn flush(&mut self, waiting: &mut Vec<Lexeme>) -> Result<(), Stopped> {
        let expanded = self.macros.expand(std::mem::take(waiting), &mut |lexeme| self.out.push(lexeme));
        self.recover(expanded).map(drop)
    }

    fn directive(
        &mut self,
        line: &[Lexeme],
        conditionals: &mut Vec<Conditional>,
        path: &Path,
    ) -> Result<(), Stopped> {
        let [hash, keyword, rest @ ..] = line else { return Ok(()) };
        let span = hash.span.to(rest.last().unwrap_or(keyword).span);
        let error = |message: String| Diagnostic::error("directive", span, message);
        let name = || {
            rest.first()
                .filter(|name| name.kind == Kind::Name)
                .ok_or_else(|| error(format!("`#{}` needs a name", keyword.text)))
        };
        let active = conditionals.last().is_none_or(|innermost| innermost.active);
        let result = match &*keyword.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = match &*keyword.text {
                    _ if !active => Ok(false),
                    "if" => self.condition(rest, span),
                    test => name().map(|name| self.macros.is_defined(&name.text) == (test == "ifdef")),
                };
                let holds = self.recover(holds)?.unwrap_or(false);
                conditionals.push(Conditional {
                    span,
                    active: holds,
                    decided: holds || !active,
                    had_else: false,
                });
                Ok(())
            }
            "elif" | "else" => match conditionals.last_mut().filter(|innermost| !innermost.had_else) {
                Some(innermost) => {
                    innermost.had_else = keyword.is("else");
                    let holds = if innermost.decided || innermost.had_else {
                        Ok(!innermost.decided)
                    } else {
                        self.condition(rest, span)
                    };
                    innermost.active = self.recover(holds)?.unwrap_or(false);
                    innermost.decided |= innermost.active;
                    Ok(())
                }
                None => Err(error(format!("this `#{}` belongs to no `#if`", keyword.text))),
            },
            "endif" => {
                conditionals.pop().map(drop).ok_or_else(|| error("this `#endif` closes no `#if`".into()))
            }
            _ if !active => Ok(()),
            "include" => return self.include(rest, span, path),
            "define" => name().and_then(|name| self.macros.define(name, &rest[1..])),
            "undef" => name().map(|name| self.macros.undefine(&name.text)),
            "pragma" => {
                self.once.extend(rest.first().filter(|word| word.is("once")).map(|_| path.to_owned()));
                Ok(())
            }
            // Their text is prose, in which a curly quote is no mistake.
            "error" | "warning" => {
                let diagnose = if keyword.is("error") { Diagnostic::error } else { Diagnostic::warning };
                self.assembly.diagnostics.push(diagnose(
                    "directive",
                    span,
                    format!("#{} {}", keyword.text, join(rest)),
                ));
                Ok(())
            }
            unknown => {
                let help =
                    self.assembly.suggest(unknown, DIRECTIVES).or_else(|| self.assembly.comment_advice("#"));
                Err(error(format!("{} is not a preprocessor directive", quoted(&format!("#{unknown}"))))
                    .help(help))
            }
        };
        self.recover(result).map(drop)
    }

    fn condition(&mut self, mut rest: &[Lexeme], span: Span) -> Result<bool, Diagnostic> {
        let mut resolved = Vec::new();
        while let [first, tail @ ..] = rest {
            let (name, tail) = match tail {
                [open, name, close, tail @ ..] if first.is("defined") && open.is("(") && close.is(")") => {
                    (Some(name), tail)
                }
                [name, tail @ ..] if first.is("defined") => (Some(name), tail),
                _ => (None, tail),
            };
            let answer = name.map(|name| if self.macros.is_defined(&name.text) { "1" } else { "0" });
            resolved.push(answer.map_or_else(
                || first.clone(),
                |text| Lexeme { text: text.into(), kind: Kind::Other, ..first.clone() },
            ));
            rest = tail;
        }
        let text = join(&self.macros.expand_all(resolved)?);
        let value = formula::parse(&text)
            .and_then(|formula| constant::evaluate(&formula, &mut |name, _| Ok((name == "true").into())));
        value.map(|value| value != 0).map_err(|mistake| Diagnostic::error("directive", span, mistake.message))
    }

    fn include(&mut self, rest: &[Lexeme], span: Span, from: &Path) -> Result<(), Stopped> {
        let name_length = match rest.first() {
            Some(first) if first.is("<") => {
                rest.iter().position(|lexeme| lexeme.is(">")).map_or(rest.len(), |close| close + 1)
            }
            Some(first) if first.text.starts_with('"') => 1,
            _ => rest.len(),
        };
        let (name, code) = rest.split_at(name_length);
        let found = self.find_include(name, span, from);
        if let Some((path, text)) = self.recover(found)?.flatten() {
            let file = self.assembly.sources.add_decoded(&path, text);
            self.file(file, &path, span)?;
        }
        let mut code = if self.assembly.options.rules == Rules::First { Vec::new() } else { code.to_vec() };
        code.iter_mut().take(1).for_each(|first| first.gap = Gap::Newline);
        self.flush(&mut code)
    }

    /// The file to read, unless it is built in or has been read and asked not to be again.
    fn find_include(
        &mut self,
        rest: &[Lexeme],
        span: Span,
        from: &Path,
    ) -> Result<Option<(PathBuf, Decoded)>, Diagnostic> {
        self.macros.spend(INCLUDE_OVERHEAD_BYTES, span)?;
        let is_macro = rest.first().is_some_and(|first| first.kind == Kind::Name);
        let written = join(&if is_macro { self.macros.expand_all(rest.to_vec())? } else { rest.to_vec() });
        let between =
            |open, close| Some(written.strip_prefix(open)?.split_once(close)?.0.trim().replace('\\', "/"));
        let Some(name) = between('"', '"').or_else(|| between('<', '>')) else {
            let error = Diagnostic::error("include", span, "`#include` needs a file's name");
            return Err(error.hint("write `#include \"name\"` or `#include <name>`"));
        };
        match library::built_in(name.rsplit('/').next().unwrap_or(&name)) {
            Some(BuiltIn::Nothing) => {}
            Some(BuiltIn::Heap(convention)) => {
                (self.out.has_heap, self.out.implied_routines) = (true, Some(convention))
            }
            Some(BuiltIn::Routines(convention))
                if self.out.routines.is_some_and(|other| other != convention) =>
            {
                let error =
                    Diagnostic::error("include", span, "both variants of the Tiger library are included");
                return Err(error.hint("keep either the `-stack` or the `-reg` pair"));
            }
            Some(BuiltIn::Routines(convention)) => {
                (self.out.has_heap, self.out.routines) = (true, Some(convention))
            }
            None => {
                let beside = written.starts_with('"').then(|| from.parent().unwrap_or(Path::new("")));
                return self.read_include(&name, beside, span);
            }
        }
        Ok(None)
    }

    fn read_include(
        &mut self,
        name: &str,
        beside: Option<&Path>,
        span: Span,
    ) -> Result<Option<(PathBuf, Decoded)>, Diagnostic> {
        let folders =
            beside.into_iter().chain(self.assembly.options.include_folders.iter().map(PathBuf::as_path));
        for path in folders.map(|folder| tidy(&folder.join(name))) {
            if self.once.contains(&path) {
                return Ok(None);
            }
            if self.open.len() > MAX_NESTING {
                let error = Diagnostic::error(
                    "limit",
                    span,
                    format!("includes are nested deeper than the limit of {MAX_NESTING}"),
                );
                return Err(error
                    .help(self.open.contains(&path).then(|| format!("{} includes itself", quoted(name)))));
            }
            let code =
                |error: &ReadError| if matches!(error, ReadError::TooLarge(_)) { "limit" } else { "include" };
            match self
                .assembly
                .read(&path)
                .and_then(|bytes| decode_with(&bytes, self.assembly.options.rules.fallback()))
            {
                Ok(text) => return Ok(Some((path, text))),
                Err(ReadError::Missing) => {}
                Err(error) => {
                    return Err(Diagnostic::error(
                        code(&error),
                        span,
                        format!("cannot include {}: {error}", quoted(name)),
                    ));
                }
            }
        }
        let is_cpp = !name.contains('.') || ["stdio.h", "stdlib.h", "string.h", "assert.h"].contains(&name);
        let help = match beside {
            Some(_) => {
                "a name in quotes is looked up beside the including file, then in folders given with -I"
            }
            None if is_cpp => {
                "this is a C++ header, and stepback runs HERA only; put C++ inside `#ifndef HERA_PY`"
            }
            None => {
                "a name in <> is looked up in folders given with -I, HERA_PY_DIR and HERA_C_DIR; use quotes for a file beside this one"
            }
        };
        Err(Diagnostic::error("include", span, format!("cannot find {}", quoted(name))).hint(help))
    }
}

/// Removes `.` and `folder/..`, so that one file has one name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => drop(tidy.pop()),
            _ => tidy.push(component),
        }
    }
    tidy
}
