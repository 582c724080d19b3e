//! Where each pane goes. Neighbouring panes share a border.

use ratatui::layout::Constraint::{self, Fill, Length};
use ratatui::layout::{Layout, Rect, Size, Spacing};

pub const MIN_SIZE: Size = Size { width: 40, height: 12 };
/// From this width on, there are three columns.
const WIDE: u16 = 120;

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
    pub zoomed: Option<PaneId>,
}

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
    use PaneId::*;
    let [frame, timeline, key_bar] = Layout::vertical([Fill(1), Length(1), Length(1)]).areas(screen);
    let [top, bottom] = rows(frame, [Fill(1), Length((frame.height / 4 + 1).clamp(4, 12))]);
    let mut panes = if let Some(pane) = demands.zoomed {
        vec![(pane, frame)]
    } else if screen.width >= WIDE {
        let [source, middle, right] = columns(
            top,
            [Fill(1), Length((screen.width / 4).min(44)), Length((screen.width / 4 + 2).min(56))],
        );
        let lower = (top.height / 3)
            .max(top.height.saturating_sub(demands.register_rows.max(top.height / 2) + 1))
            .min(top.height / 2);
        let ([registers, calls], [memory, watches]) =
            (rows(middle, [Fill(1), Length(lower)]), rows(right, [Fill(1), Length(top.height / 3)]));
        let registers = if demands.has_calls { registers } else { middle };
        vec![
            (Source, source),
            (Registers, registers),
            (Memory, memory),
            (Calls, calls),
            (Watches, watches),
            (Output, bottom),
        ]
    } else {
        let side = Length(screen.width * 15 / 32);
        let ([source, right], [output, corner]) =
            (columns(top, [Fill(1), side]), columns(bottom, [Fill(1), side]));
        // A few registers get one detailed column, and more get two.
        let register_rows = if demands.register_rows <= 8 {
            demands.register_rows
        } else {
            demands.register_rows.div_ceil(2)
        };
        let [registers, memory] = rows(right, [Length((register_rows + 2).min(top.height * 5 / 8)), Fill(1)]);
        let [calls, watches] = columns(corner, [Fill(1), Fill(1)]);
        let watches = if demands.has_calls { watches } else { corner };
        vec![
            (Source, source),
            (Registers, registers),
            (Memory, memory),
            (Calls, calls),
            (Watches, watches),
            (Output, output),
        ]
    };
    panes.retain(|&(pane, _)| pane != Calls || demands.has_calls);
    Areas { panes, frame, timeline: timeline.inner(ratatui::layout::Margin::new(1, 0)), key_bar }
}
