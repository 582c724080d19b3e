//! The active calls, innermost first.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Pane, Selection};
use crate::command::describe;
use crate::command::frames::signature;
use crate::debugger::Location;
use crate::machine::Frame;
use crate::source::wording::grouped;
use crate::tui::grid::Grid;
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// The list of calls, and which is selected.
#[derive(Default)]
pub struct CallsPane {
    grid: Grid,
}

fn frames<'a>(scene: &Scene<'a>) -> &'a [Frame] {
    scene.engine.core().calls.frames()
}

impl CallsPane {
    /// With a margin, since the pane may scroll or grow before it is next drawn.
    pub fn levels_on_show(&self) -> Range<usize> {
        let first = self
            .grid
            .first
            .min(self.grid.selected)
            .max(self.grid.selected.saturating_sub(self.grid.capacity()));
        first..first + self.grid.capacity().max(2) + 1
    }
}

impl Pane for CallsPane {
    fn title(&self, scene: &Scene) -> String {
        if scene.engine.depth() > 1 {
            format!("Calls ({})", grouped(scene.engine.depth()))
        } else {
            "Calls".into()
        }
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool) {
        let frames = frames(scene);
        if frames.is_empty() {
            return text::put(buffer, area, 0, &span(" not in a call", theme::FAINT).into());
        }
        self.grid.place(area, 1, frames.len());
        self.grid.draw(buffer, frames.len(), focused, |level, width| {
            let frame = &frames[frames.len() - 1 - level];
            let call = text::line(&signature(frame, scene.facts.frames.summary(frame), scene.program()));
            let mut line = Line::from(span(
                if level > 0 && level == scene.facts.frames.level { "▸" } else { " " },
                theme::KEY,
            ));
            line.extend(call.spans);
            let site = describe::call_site(frame, scene.engine);
            let site = [format!("from {site}"), site]
                .into_iter()
                .find(|site| line.width() + site.len() + 2 <= width);
            line.extend(
                site.map(|site| {
                    span(format!("{site:>room$}", room = width - line.width() - 1), theme::FAINT)
                }),
            );
            line
        });
    }

    fn move_by(&mut self, rows: isize, scene: &Scene) {
        self.grid.move_by(rows, frames(scene).len());
    }

    fn page(&self) -> usize {
        self.grid.capacity()
    }

    fn follow(&mut self, scene: &Scene) {
        self.grid.selected = scene.facts.frames.level;
    }

    fn click(&mut self, at: Position, scene: &Scene) -> Option<KeyAction> {
        self.grid.click(at, frames(scene).len()).and(None)
    }

    fn selection(&self, scene: &Scene) -> Selection {
        let frame = scene.engine.core().calls.at_level(self.grid.selected);
        let site = frame.map(|frame| frame.site).filter(|&site| site != Frame::OUTSIDE);
        Selection {
            code: site.map(|site| Location::at(site, scene.program())),
            call: frame.map(|&frame| (self.grid.selected, frame)),
            ..Selection::default()
        }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        &[
            (KeyAction::Move(1), "select"),
            (KeyAction::Choose, "back to that call"),
            (KeyAction::Command("finish"), "step out"),
        ]
    }
}
