//! Diagnostics in the style of rustc.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::wording::{count, printable};
use super::{Diagnostic, Diagnostics, Severity, Sources};

const MAX_SHOWN: usize = 50;
/// How much of a very long line is kept on each side of the culprit.
const CONTEXT_BYTES: usize = 400;

/// The first diagnostics and a count of the rest, with ANSI styles.
pub fn render_all(diagnostics: &Diagnostics, sources: &Sources) -> String {
    let shown = diagnostics.iter().take(MAX_SHOWN);
    let mut text: String = shown.map(|diagnostic| render(diagnostic, sources) + "\n\n").collect();
    if diagnostics.total() > MAX_SHOWN {
        text += &format!("... and {} not shown\n", count(diagnostics.total() - MAX_SHOWN, "more problem"));
    }
    text
}

/// One diagnostic with its source line, with ANSI styles.
pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group =
        Group::with_title(level.primary_title(printable(&diagnostic.message)).id(diagnostic.code));
    if let Some(span) = diagnostic.span {
        let (file, line) = (&sources[span.file], sources.position(span).line);
        let (text, whole) = (&file.text, file.line_bytes(line));
        let start = (span.start as usize).clamp(whole.start, whole.end);
        let end =
            text.floor_char_boundary((span.end as usize).clamp(start, whole.end).min(start + CONTEXT_BYTES));
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES).max(whole.start));
        let to = text.floor_char_boundary((end + CONTEXT_BYTES).min(whole.end));
        let [before, culprit, after] = [from..start, start..end, end..to].map(|part| printable(&text[part]));
        let marked = AnnotationKind::Primary.span(before.len()..before.len() + culprit.len());
        let snippet =
            Snippet::source(format!("{before}{culprit}{after}")).line_start(line).annotation(marked);
        let name = printable(&file.name);
        group = if from == whole.start {
            group.element(snippet.path(name))
        } else {
            group.element(Origin::path(name).line(line).char_column(sources.column(span))).element(snippet)
        };
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    Renderer::styled().render(&[group])
}
