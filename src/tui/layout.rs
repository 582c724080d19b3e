//! Where each pane goes. Neighbouring panes share a border.

use ratatui::layout::Constraint::{self, Fill, Length};
use ratatui::layout::{Layout, Margin, Rect, Size, Spacing};

pub const MIN_SIZE: Size = Size { width: 40, height: 12 };
/// From this width on, there are three columns.
const WIDE: u16 = 120;
/// Three rows and their borders.
const MIN_PANE_HEIGHT: u16 = 5;

/// The panes, in the order of their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneId {
    Source,
    Registers,
    Memory,
    Calls,
    Watches,
    Output,
}

impl PaneId {
    pub const ALL: [Self; 6] =
        [Self::Source, Self::Registers, Self::Memory, Self::Calls, Self::Watches, Self::Output];
}

/// What the program asks of the layout.
#[derive(Clone, Copy)]
pub struct Demands {
    pub register_rows: u16,
    pub has_calls: bool,
    /// Where room is short, an empty pane is left out.
    pub shows_calls: bool,
    pub watch_rows: u16,
    pub zoomed: Option<PaneId>,
}

/// Where everything is on the screen.
#[derive(Default)]
pub struct Areas {
    /// With their borders, in the order of their numbers.
    pub panes: Vec<(PaneId, Rect)>,
    /// All panes together.
    pub frame: Rect,
    pub timeline: Rect,
    pub key_bar: Rect,
}

fn columns<const N: usize>(area: Rect, constraints: [Constraint; N]) -> [Rect; N] {
    Layout::horizontal(constraints).spacing(Spacing::Overlap(1)).areas(area)
}

fn rows<const N: usize>(area: Rect, constraints: [Constraint; N]) -> [Rect; N] {
    Layout::vertical(constraints).spacing(Spacing::Overlap(1)).areas(area)
}

pub fn arrange(screen: Rect, demands: Demands) -> Areas {
    let [frame, timeline, key_bar] = Layout::vertical([Fill(1), Length(1), Length(1)]).areas(screen);
    let mut panes: Vec<_> = match demands.zoomed {
        Some(pane) => vec![(pane, frame)],
        None if frame.width >= WIDE => PaneId::ALL.into_iter().zip(three_columns(frame, demands)).collect(),
        None => two_columns(frame, demands),
    };
    panes.retain(|&(pane, _)| pane != PaneId::Calls || demands.has_calls);
    Areas { panes, frame, timeline: timeline.inner(Margin::new(1, 0)), key_bar }
}

fn three_columns(frame: Rect, demands: Demands) -> [Rect; PaneId::ALL.len()] {
    let [top, output] = rows(frame, [Fill(1), Length((frame.height / 5 + 1).clamp(5, 12))]);
    let quarter = frame.width / 4;
    let [source, middle, right] =
        columns(top, [Fill(1), Length(quarter.min(44)), Length((quarter + 2).min(56))]);
    // The lower panes shrink if that lets the registers stand in one column.
    let (share, spare) = (top.height * 2 / 5, top.height.saturating_sub(demands.register_rows + 1));
    let lower = Length(if spare >= MIN_PANE_HEIGHT { share.min(spare) } else { share });
    let ([registers, calls], [memory, watches]) =
        (rows(middle, [Fill(1), lower]), rows(right, [Fill(1), lower]));
    let (memory, watches) = if demands.has_calls { (memory, watches) } else { (right, calls) };
    [source, registers, memory, calls, watches, output]
}

fn two_columns(frame: Rect, demands: Demands) -> Vec<(PaneId, Rect)> {
    let [left, right] = columns(frame, [Fill(1), Length(frame.width * 15 / 32)]);
    let [source, output] = rows(left, [Fill(1), Length((frame.height / 4 + 1).clamp(4, 12))]);
    // A few registers get one detailed column, and more get two.
    let register_rows = demands.register_rows.div_ceil(if demands.register_rows <= 8 { 1 } else { 2 });
    let list_rows = frame.height / 7;
    let wanted = [
        (PaneId::Registers, register_rows.min(frame.height * 3 / 8).max(1)),
        (PaneId::Memory, 1),
        (PaneId::Calls, if demands.shows_calls { list_rows } else { 0 }),
        (PaneId::Watches, demands.watch_rows.min(list_rows)),
    ];
    let shown = wanted.into_iter().filter(|&(_, rows)| rows > 0);
    let heights =
        shown.clone().map(|(pane, rows)| if pane == PaneId::Memory { Fill(1) } else { Length(rows + 2) });
    let areas = Layout::vertical(heights).spacing(Spacing::Overlap(1)).split(right);
    let right = shown.map(|(pane, _)| pane).zip(areas.iter().copied());
    [(PaneId::Source, source)].into_iter().chain(right).chain([(PaneId::Output, output)]).collect()
}
