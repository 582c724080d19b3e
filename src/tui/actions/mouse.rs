//! Clicks, drags and the wheel.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::backend::Backend;
use ratatui::layout::{Margin, Position};

use crate::tui::app::App;
use crate::tui::timeline_bar;

const WHEEL_ROWS: isize = 3;

impl<B: Backend> App<B> {
    pub(super) fn use_mouse(&mut self, mouse: MouseEvent) {
        let (at, timeline) = (Position::new(mouse.column, mouse.row), self.view.areas.timeline);
        let pane = self.view.areas.panes.iter().rev().find(|(_, area)| area.contains(at)).copied();
        let time = timeline_bar::time_at(at.x, timeline, self.session.debugger.timeline().branch().end);
        let wheel = if mouse.kind == MouseEventKind::ScrollUp { -WHEEL_ROWS } else { WHEEL_ROWS };
        match (mouse.kind, &mut self.view.popup, pane) {
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, Some(popup), _) => popup.move_by(wheel),
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, None, Some((pane, _))) => {
                self.move_in(pane, wheel)
            }
            (MouseEventKind::Down(MouseButton::Left), Some(popup), _) if !popup.contains(at) => {
                self.close_popup()
            }
            (MouseEventKind::Down(MouseButton::Left), Some(popup), _) => popup.click(at),
            (MouseEventKind::Down(MouseButton::Left), None, _) if timeline.contains(at) => {
                (self.view.playing, self.gesture) = (None, Some(self.session.debugger.undo_depth()));
                self.scrub_to(time);
            }
            (MouseEventKind::Down(MouseButton::Left), None, Some((pane, area))) => {
                let action = self.with_scene(|view, scene| {
                    area.inner(Margin::new(1, 1))
                        .contains(at)
                        .then(|| view.pane(pane).click(at, scene))
                        .flatten()
                });
                self.focus(pane);
                action.into_iter().for_each(|action| self.act(action));
            }
            (MouseEventKind::Drag(MouseButton::Left), None, _)
                if self.gesture.is_some() && self.view.playing.is_none() =>
            {
                self.scrub_to(time)
            }
            (MouseEventKind::Up(_), ..) if self.view.playing.is_none() => self.gesture = None,
            _ => {}
        }
    }
}
