//! One row of the source pane: its gutter and its coloured text.

use std::ops::Range;

use ratatui::text::{Line, Span};

use super::explanation::branch_note;
use crate::machine::Address;
use crate::tui::scene::Scene;
use crate::tui::text::{brief, span, visible};
use crate::tui::{highlight, theme};

/// Of a line with more operations than this, the gutter speaks for the first.
pub const MAX_OPERATIONS_A_LINE: usize = 256;

/// A line of source, or an instruction.
pub struct Row<'a> {
    /// The line number or the address, padded.
    pub number: String,
    /// The operations in the row.
    pub addresses: Vec<Range<Address>>,
    pub text: &'a str,
    /// The part of `text` that is the row.
    pub bytes: Range<usize>,
    pub comments: &'a [Range<usize>],
    /// The bytes of the next operation, if it starts in this row.
    pub next: Option<Range<usize>>,
    pub selected: bool,
    /// How many characters are scrolled off to the left.
    pub scrolled: usize,
}

impl Row<'_> {
    pub fn gutter_width(&self) -> usize {
        self.number.len() + 8
    }

    fn gutter(&self, scene: &Scene) -> Vec<Span<'static>> {
        let starts = || self.addresses.iter().map(|operation| operation.start);
        let stop = scene
            .setup
            .stops
            .iter()
            .filter(|stop| starts().any(|address| stop.trigger.is_at(address)))
            .max_by_key(|stop| stop.enabled);
        let marker = stop.map_or(" ", |stop| {
            if !stop.enabled {
                "○"
            } else if stop.trigger.expression().is_some() {
                "◉"
            } else {
                "●"
            }
        });
        let warns = scene
            .warnings()
            .any(|warning| self.addresses.iter().any(|operation| operation.contains(&warning.pc)));
        let runs = starts().map(|address| scene.facts.runs.at(address)).max().filter(|&runs| runs > 0);
        let is_on_path = scene
            .facts
            .frames
            .path(scene.engine)
            .is_some_and(|path| starts().any(|address| path.contains(&address)));
        let number_style = if self.next.is_some() { theme::GOOD } else { theme::FAINT };
        vec![
            span(marker, theme::ERROR),
            span(
                if self.next.is_some() {
                    "▶"
                } else if is_on_path {
                    "┃"
                } else {
                    " "
                },
                theme::GOOD,
            ),
            span(&self.number, if self.selected { theme::SELECTED } else { number_style }),
            span(format!(" {:>4}", runs.map(brief).unwrap_or_default()), theme::FAINT),
            span(if warns { "▲" } else { " " }, theme::WARNING),
        ]
    }

    pub fn line(&self, width: usize, scene: &Scene) -> Line<'static> {
        let room = width.saturating_sub(self.gutter_width());
        // A long line slides left until its next operation is in view.
        let overhang = self.next.as_ref().map_or(0, |next| {
            (next.end.min(self.bytes.end) + 2)
                .saturating_sub(self.bytes.start + room)
                .min(next.start - self.bytes.start)
        });
        let scrolled: usize =
            self.text[self.bytes.clone()].chars().take(self.scrolled).map(char::len_utf8).sum();
        let overhang = if scrolled > 0 { scrolled } else { overhang };
        let slides = scrolled > 0 || overhang > 0 && self.addresses.len() > 1;
        let start = self.text.floor_char_boundary(self.bytes.start + if slides { overhang } else { 0 });
        let end = self.text.floor_char_boundary(self.bytes.end.min(start + 4 * room + 4));
        let mut code = Line::from_iter(slides.then(|| span("…", theme::FAINT)));
        let mut before_comment = 0;
        for (bytes, style) in highlight::pieces(self.text, start..end, self.comments, scene.program()) {
            let is_next = self.next.as_ref().is_some_and(|next| next.contains(&bytes.start));
            code.push_span(Span::styled(
                visible(&self.text[bytes.clone()], code.width()),
                if is_next { theme::NEXT } else { style },
            ));
            if style != theme::FAINT && !self.text[bytes].trim().is_empty() {
                before_comment = code.spans.len();
            }
        }
        if let Some(note) = self.next.as_ref().and_then(|_| branch_note(scene)) {
            code.spans.truncate(before_comment);
            code.push_span(span(format!("  {note}"), theme::NAME));
        } else if code.width() > room && before_comment > 0 {
            // The spaces that line a comment up give way before the comment does.
            let gap =
                code.spans[before_comment..].iter().take_while(|span| span.content.trim().is_empty()).count();
            let excess = (code.width() - room).min(gap.saturating_sub(1));
            code.spans.drain(before_comment..before_comment + excess);
        }
        self.gutter(scene).into_iter().chain(code).collect()
    }
}
