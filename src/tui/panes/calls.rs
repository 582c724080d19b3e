//! The active calls, innermost first.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Pane, Selection};
use crate::command::describe;
use crate::debugger::Location;
use crate::machine::Frame;
use crate::source::wording::grouped;
use crate::tui::grid::{self, Field, Grid};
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
        let texts = |level: usize| {
            let frame = &frames[frames.len() - 1 - level];
            [scene.program().routine_name(frame.target), describe::call_site(frame, scene.engine)]
        };
        let shown: Vec<_> = self.grid.place(area, 1, frames.len()).map(texts).collect();
        let [name, site] =
            [0, 1].map(|field| shown.iter().map(|texts| texts[field].chars().count()).max().unwrap_or(0));
        let name = name.min(usize::from(area.width).saturating_sub(site + 2).max(6));
        let fields = [Field::left(name, 0), Field::left(4, 1), Field::left(site, 0)];
        self.grid.draw(buffer, frames.len(), focused, |level, width| {
            let [name, site] = texts(level);
            grid::row(
                &fields,
                vec![span(name, theme::NAME), span("from", theme::FAINT), span(site, theme::FAINT)],
                width,
            )
        });
    }

    fn move_by(&mut self, rows: isize, scene: &Scene) {
        self.grid.move_by(rows, frames(scene).len());
    }

    fn page(&self) -> usize {
        self.grid.capacity()
    }

    fn follow(&mut self, _: &Scene) {
        self.grid.selected = 0;
    }

    fn click(&mut self, at: Position, scene: &Scene) -> Option<KeyAction> {
        self.grid.click(at, frames(scene).len()).and(None)
    }

    fn selection(&self, scene: &Scene) -> Selection {
        let site = frames(scene)
            .iter()
            .rev()
            .nth(self.grid.selected)
            .map(|frame| frame.site)
            .filter(|&site| site != Frame::OUTSIDE);
        Selection {
            code: site.map(|site| Location::at(site, scene.program())),
            call: site.map(|site| (self.grid.selected, site)),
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
