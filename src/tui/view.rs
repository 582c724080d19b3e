//! The screen: what is open and focused, and how it is drawn.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::Line;
use ratatui::widgets::{Block, Clear, Widget};

use super::keys::KeyAction;
use super::layout::{self, Areas, Demands, MIN_SIZE, PaneId};
use super::panes::{CallsPane, MemoryPane, OutputPane, Pane, RegistersPane, SourcePane, WatchesPane};
use super::popup::Popup;
use super::prompt::{Prompt, PromptKind};
use super::scene::Scene;
use super::text::{self, span};
use super::theme::Capabilities;
use super::{key_bar, theme, timeline_bar};
use crate::command::describe;
use crate::machine::{Port, Program};

/// The panes, and whatever is open over them.
pub struct View {
    pub source: SourcePane,
    registers: RegistersPane,
    pub memory: MemoryPane,
    pub calls: CallsPane,
    watches: WatchesPane,
    pub output: OutputPane,
    pub focus: PaneId,
    pub zoomed: bool,
    pub popup: Option<Popup>,
    pub prompt: Option<Prompt>,
    /// The steps a second, while the program plays.
    pub playing: Option<u32>,
    /// A file that has changed on disk.
    pub changed_file: Option<String>,
    /// Where things were last drawn.
    pub areas: Areas,
    pub style: Capabilities,
    /// The keyboard that keys go to, while the program runs and takes them as they are typed.
    pub live: Option<Port>,
}

impl View {
    pub fn new(program: &Program, style: Capabilities) -> Self {
        let (source, registers, calls, watches, output, areas) = Default::default();
        let (memory, focus) = (MemoryPane::new(program), PaneId::Source);
        Self {
            source,
            registers,
            memory,
            calls,
            watches,
            output,
            focus,
            zoomed: false,
            popup: None,
            prompt: None,
            playing: None,
            changed_file: None,
            areas,
            style,
            live: None,
        }
    }

    pub fn pane(&mut self, id: PaneId) -> &mut dyn Pane {
        match id {
            PaneId::Source => &mut self.source,
            PaneId::Registers => &mut self.registers,
            PaneId::Memory => &mut self.memory,
            PaneId::Calls => &mut self.calls,
            PaneId::Watches => &mut self.watches,
            PaneId::Output => &mut self.output,
        }
    }

    pub fn follow(&mut self, scene: &Scene) {
        PaneId::ALL.into_iter().for_each(|id| self.pane(id).follow(scene));
    }

    pub fn draw(&mut self, frame: &mut Frame, scene: &Scene) {
        let screen = frame.area();
        if screen.width < MIN_SIZE.width || screen.height < MIN_SIZE.height {
            self.areas = Areas::default();
            let message = Line::from(format!(
                "Too small: stepback needs {}x{}. q quits.",
                MIN_SIZE.width, MIN_SIZE.height
            ));
            return text::wrap(&message, screen.width.into(), 0)
                .iter()
                .enumerate()
                .for_each(|(row, line)| text::put(frame.buffer_mut(), screen, row, line));
        }
        let types_input = self.prompt.as_ref().is_some_and(|prompt| prompt.kind == PromptKind::ProgramInput);
        let zoomed = (self.zoomed && !types_input).then_some(self.focus);
        self.areas = layout::arrange(
            screen,
            Demands {
                register_rows: RegistersPane::rows_wanted(scene),
                has_calls: scene.program().architecture.has_calls,
                shows_calls: scene.engine.core().calls.made > 0 || self.focus == PaneId::Calls,
                watch_rows: WatchesPane::rows_wanted(scene).max((self.focus == PaneId::Watches).into()),
                zoomed,
            },
        );
        self.output.leaves_a_row = types_input;
        let buffer = frame.buffer_mut();
        self.draw_panes(buffer, scene);
        timeline_bar::draw(self.areas.timeline, buffer, scene);
        if let Some(popup) = &mut self.popup {
            popup.draw(self.areas.frame, buffer);
        }
        let bottom_line = self.bottom_line(scene, types_input);
        text::put(buffer, self.areas.key_bar, 0, &bottom_line);
        let cursor = self.draw_prompt(buffer, types_input);
        self.style.adapt(buffer);
        cursor.into_iter().for_each(|cursor| frame.set_cursor_position(cursor));
    }

    fn draw_panes(&mut self, buffer: &mut Buffer, scene: &Scene) {
        let mut panes = self.areas.panes.clone();
        // The focused pane comes last, so that the borders it shares take its colour.
        panes.sort_by_key(|&(id, _)| id == self.focus);
        for &(id, area) in &panes {
            let style = if id == self.focus { theme::ACCENT.not_dim() } else { theme::FAINT };
            Block::bordered().merge_borders(MergeStrategy::Exact).border_style(style).render(area, buffer);
        }
        let title = |buffer: &mut Buffer, area: Rect, line: Line| {
            let area = Rect { width: area.width.min(line.width() as u16), height: 1, ..area };
            Clear.render(area, buffer);
            text::put(buffer, area, 0, &line);
        };
        for (id, area) in panes {
            let focused = id == self.focus;
            self.pane(id).draw(area.inner(Margin::new(1, 1)), buffer, scene, focused);
            let (name, number) = (self.pane(id).title(scene), id as u8 + 1);
            let spans = if focused {
                [span(format!("[{number}"), theme::KEY), span(format!(" {name}]"), theme::KEY)]
            } else {
                [span(format!(" {number}"), theme::FAINT), span(format!(" {name} "), theme::PLAIN)]
            };
            title(buffer, area.inner(Margin::new(1, 0)), Line::from(spans.to_vec()));
        }
        let border = Rect { y: self.areas.frame.bottom() - 1, ..self.areas.frame }.inner(Margin::new(1, 0));
        let caption = timeline_bar::caption(scene);
        title(buffer, border, Line::from(" Timeline "));
        title(
            buffer,
            Rect { x: border.right().saturating_sub(caption.width() as u16).max(border.x), ..border },
            caption,
        );
    }

    fn bottom_line(&mut self, scene: &Scene, types_input: bool) -> Line<'static> {
        let notice = |text: String, style, hints: Line<'static>| {
            std::iter::once(span(format!(" {text} "), style)).chain(hints).collect()
        };
        match (&self.popup, self.playing, &self.changed_file) {
            _ if scene.busy => notice(
                describe::progress(scene.engine.now(), scene.end),
                theme::WARNING,
                key_bar::hints(&[(KeyAction::Cancel, "interrupt")]),
            ),
            _ if self.live.is_some() => {
                let has_several = scene.program().hardware.is_some();
                let keyboard =
                    self.live.filter(|_| has_several).map(|port| format!(" on keyboard {}", port.index()));
                let hints =
                    [("Esc", "stop")].into_iter().chain(has_several.then_some(("Tab", "next keyboard")));
                notice(
                    format!("Your keys go to the program{}.", keyboard.unwrap_or_default()),
                    theme::GOOD,
                    key_bar::named(hints.map(|(key, label)| (key.into(), label))),
                )
            }
            _ if types_input => key_bar::named(
                [("Enter", "send the line"), ("Ctrl-D", "end the input"), ("Esc", "not now")]
                    .map(|(key, label)| (key.into(), label)),
            ),
            (Some(popup), ..) => popup.hints(),
            (_, Some(speed), _) => {
                let hints = key_bar::hints(&[
                    (KeyAction::Play, "pause"),
                    (KeyAction::Speed(1), "faster"),
                    (KeyAction::Speed(-1), "slower"),
                ]);
                notice(
                    format!("Playing, {} a second", crate::source::wording::count(speed, "step")),
                    theme::GOOD,
                    hints,
                )
            }
            (_, _, Some(name)) => notice(
                format!("{name} has changed."),
                theme::WARNING,
                key_bar::hints(&[(KeyAction::Command("reload"), "reload"), (KeyAction::Cancel, "not now")]),
            ),
            _ => {
                let (width, takes_arrows) = (
                    self.areas.key_bar.width.into(),
                    self.focus == PaneId::Output && OutputPane::has_text(scene),
                );
                key_bar::for_pane(self.pane(self.focus).hints(), takes_arrows, width)
            }
        }
    }

    fn draw_prompt(&self, buffer: &mut Buffer, types_input: bool) -> Option<ratatui::layout::Position> {
        let prompt = self.prompt.as_ref()?;
        let output = self.areas.panes.iter().find(|&&(id, _)| id == PaneId::Output && types_input);
        let area = output
            .and_then(|(_, area)| area.inner(Margin::new(1, 1)).rows().next_back())
            .unwrap_or(self.areas.key_bar);
        Clear.render(area, buffer);
        if !prompt.candidates.is_empty() {
            Clear.render(self.areas.timeline, buffer);
            text::put(
                buffer,
                self.areas.timeline,
                0,
                &span(prompt.candidates[..prompt.candidates.len().min(100)].join("  "), theme::ACCENT).into(),
            );
        }
        Some(prompt.draw(area, buffer))
    }
}
