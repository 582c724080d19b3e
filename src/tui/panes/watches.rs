//! Watches and displays with their recent past, then breakpoints.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Pane, Selection};
use crate::command::describe;
use crate::debugger::{Display, Stop, Trigger};
use crate::expr::{Datum, Expr};
use crate::machine::Value;
use crate::source::wording::shorten;
use crate::tui::grid::{self, Field, Grid};
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// The list of stops and displays, and which is selected.
#[derive(Default)]
pub struct WatchesPane {
    grid: Grid,
}

#[derive(Clone, Copy)]
enum Row<'a> {
    Stop(&'a Stop),
    Display(&'a Display),
}

impl<'a> Row<'a> {
    /// The expression whose value the row shows.
    fn watched(self) -> Option<&'a Expr> {
        match self {
            Self::Stop(Stop { trigger: Trigger::Changes(expr), .. })
            | Self::Display(Display { expr, .. }) => Some(expr),
            Self::Stop(_) => None,
        }
    }
}

fn rows<'a>(scene: &Scene<'a>) -> Vec<Row<'a>> {
    let mut rows: Vec<Row> = scene
        .setup
        .stops
        .iter()
        .map(|stop| Row::Stop(stop))
        .chain(scene.setup.displays.iter().map(|display| Row::Display(display)))
        .collect();
    rows.sort_by_key(|row| row.watched().is_none());
    rows
}

fn sparkline(values: &[Value], scene: &Scene) -> String {
    let values = values.iter().map(|&value| scene.program().likely_negative(value).unwrap_or(value));
    let (low, high) = (values.clone().min().unwrap_or(0), values.clone().max().unwrap_or(0));
    values.map(|value| text::bar(value.abs_diff(low), high.abs_diff(low))).collect()
}

fn condition(stop: &Stop) -> String {
    match &stop.trigger {
        Trigger::At { location, condition: None, .. } => location.to_string(),
        Trigger::At { location, condition: Some(expr), .. } => format!("{location} if {}", expr.text()),
        Trigger::TurnsTrue(expr) | Trigger::Changes(expr) => format!("if {}", expr.text()),
        Trigger::Read { name, .. } => format!("reads of {name}"),
    }
}

impl WatchesPane {
    pub fn rows_wanted(scene: &Scene) -> u16 {
        rows(scene).len().try_into().unwrap_or(u16::MAX)
    }
}

impl Pane for WatchesPane {
    fn title(&self, _: &Scene) -> String {
        "Watches".into()
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool) {
        let rows = rows(scene);
        if rows.is_empty() {
            return text::put(buffer, area, 0, &span(" w adds one", theme::FAINT).into());
        }
        let value = |expr: &Expr| match expr.watched_value(scene.engine, None) {
            Some(Datum::Number(value)) => describe::number(value, scene.program()),
            other => {
                shorten(&describe::datum(other.as_ref(), scene.program()), area.width.into()).into_owned()
            }
        };
        let shown = rows[self.grid.place(area, 1, rows.len())].iter().filter_map(|row| row.watched());
        let name_width =
            shown.clone().map(|expr| expr.text().width()).max().unwrap_or(0).min(usize::from(area.width) / 2);
        let fields = [
            Field::left(1, 0),
            Field::left(name_width, 0),
            Field::right(shown.map(|expr| value(expr).width()).max().unwrap_or(0).max(3), 0),
        ];
        self.grid.draw(buffer, rows.len(), focused, |index, width| {
            let symbol = match rows[index] {
                Row::Stop(stop) => span(if stop.enabled { "●" } else { "○" }, theme::ERROR),
                Row::Display(_) => span(" ", theme::PLAIN),
            };
            match (rows[index], rows[index].watched()) {
                (_, Some(expr)) => {
                    let mut line = grid::row(
                        &fields,
                        vec![symbol, span(expr.text(), theme::STRONG), span(value(expr), theme::PLAIN)],
                        width,
                    );
                    let past = scene
                        .facts
                        .sparklines
                        .get(expr.text())
                        .filter(|_| !scene.busy)
                        .map_or(&[][..], Vec::as_slice);
                    let past = &past[past.len().saturating_sub(width.saturating_sub(line.width() + 1))..];
                    line.extend(
                        (!past.is_empty())
                            .then(|| span(format!(" {}", sparkline(past, scene)), theme::ACCENT)),
                    );
                    line
                }
                (Row::Stop(stop), None) => Line::from(vec![
                    span(" ", theme::PLAIN),
                    symbol,
                    span(format!(" {}", condition(stop)), theme::PLAIN),
                ]),
                (Row::Display(_), None) => Line::default(),
            }
        });
    }

    fn move_by(&mut self, count: isize, scene: &Scene) {
        self.grid.move_by(count, rows(scene).len());
    }

    fn page(&self) -> usize {
        self.grid.capacity()
    }

    fn click(&mut self, at: Position, scene: &Scene) -> Option<KeyAction> {
        self.grid.click(at, rows(scene).len()).and(None)
    }

    fn selection(&self, scene: &Scene) -> Selection {
        let Some(&row) = rows(scene).get(self.grid.selected) else { return Selection::default() };
        let selection =
            Selection { value: row.watched().map(|expr| expr.text().to_owned()), ..Selection::default() };
        match row {
            Row::Stop(stop) => Selection { stop: Some(stop.number), ..selection },
            Row::Display(display) => Selection { display: Some(display.number), ..selection },
        }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        &[
            (KeyAction::Move(1), "select"),
            (KeyAction::Watch, "add"),
            (KeyAction::Remove, "remove"),
            (KeyAction::Breakpoint, "on/off"),
            (KeyAction::Why, "why"),
        ]
    }
}
