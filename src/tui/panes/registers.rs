//! The registers and flags, or the operand stack on a machine that has one.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Pane, Selection, values};
use crate::machine::{Place, Program, Register};
use crate::tui::grid::{self, Field, Grid};
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// The room asked for an operand stack.
const STACK_ROWS: u16 = 14;
const MIN_COLUMN_WIDTH: usize = 14;
/// A role is the first field to go.
const ROLE_RANK: u8 = 4;

/// The list of registers or slots, and which is selected.
#[derive(Default)]
pub struct RegistersPane {
    grid: Grid,
    /// Which flag is selected, while the row of flags is.
    flag: usize,
}

fn registers(program: &Program) -> impl Iterator<Item = Register> {
    program
        .shown_registers
        .iter()
        .copied()
        .filter(|&register| Some(register) != program.architecture.zero_register)
}

fn len(scene: &Scene) -> usize {
    registers(scene.program()).count()
        + scene.engine.operand_count()
        + usize::from(!scene.program().architecture.flags.is_empty())
}

/// The place in a row. The last row may be that of the flags, which has several.
fn place(index: usize, scene: &Scene) -> Option<Place> {
    let slot = || scene.engine.operand_count().checked_sub(index + 1).map(|slot| Place::Slot(slot as u32));
    registers(scene.program()).nth(index).map(Place::Register).or_else(slot)
}

impl RegistersPane {
    pub fn rows_wanted(scene: &Scene) -> u16 {
        if scene.program().architecture.has_operand_stack { STACK_ROWS } else { len(scene) as u16 }
    }

    fn on_flags(&self, scene: &Scene) -> bool {
        place(self.grid.selected, scene).is_none() && !scene.program().architecture.flags.is_empty()
    }

    /// A flag that is on is a capital.
    fn flags(&self, scene: &Scene, focused: bool) -> Line<'static> {
        let flags = scene.program().architecture.flags.iter().enumerate().flat_map(|(index, flag)| {
            let (place, name) = (Place::Register(flag.register), flag.name);
            let (name, style) = if scene.engine.read(place) == Some(0) {
                (name.to_owned(), theme::FAINT)
            } else {
                (name.to_uppercase(), theme::STRONG)
            };
            let style =
                if scene.facts.changed.contains(&place) { theme::CHANGED.underlined() } else { style };
            let selected = focused && self.on_flags(scene) && index == self.flag;
            [span(" ", theme::PLAIN), span(name, if selected { style.patch(theme::SELECTED) } else { style })]
        });
        flags.collect()
    }
}

impl Pane for RegistersPane {
    fn title(&self, scene: &Scene) -> String {
        if scene.program().architecture.has_operand_stack {
            format!("Stack ({})", scene.engine.operand_count())
        } else {
            "Registers".into()
        }
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool) {
        let (program, len) = (scene.program(), len(scene));
        if len == 0 {
            return text::put(buffer, area, 0, &span(" empty", theme::FAINT).into());
        }
        let names = |index: usize, place| match place {
            Place::Register(register) => {
                let info = program.architecture.info(register);
                let mut others = info.into_iter().flat_map(|info| info.role.iter().chain(info.aliases));
                match others.find(|name| program.listing.mentions(name, &program.sources)) {
                    Some(used) => ((*used).to_owned(), info.map_or("", |info| &info.name)),
                    None => (
                        program.architecture.register_name(register),
                        info.and_then(|info| info.role).unwrap_or_default(),
                    ),
                }
            }
            _ => (if index == 0 { "top".into() } else { index.to_string() }, ""),
        };
        let columns = len.div_ceil(area.height.max(1).into()).min(usize::from(area.width) / MIN_COLUMN_WIDTH);
        let shown: Vec<_> = self
            .grid
            .place(area, columns, len)
            .filter_map(|index| Some((index, place(index, scene)?)))
            .collect();
        let widest = |width: fn((String, &str)) -> usize| {
            shown.iter().map(|&(index, place)| width(names(index, place))).max().unwrap_or(0)
        };
        let readings =
            values::fields(shown.iter().filter_map(|&(_, place)| scene.engine.read(place)), program, 2);
        let fields = [
            &[
                Field::left(widest(|(name, _)| name.len()), 0),
                Field::left(widest(|(_, role)| role.len()), ROLE_RANK),
            ],
            &readings[..],
        ]
        .concat();
        self.grid.draw(buffer, len, focused && !self.on_flags(scene), |index, width| {
            let Some(place) = place(index, scene) else { return self.flags(scene, focused) };
            let (name, role) = names(index, place);
            // A short role such as SP stands in for the name where there is no room for both.
            let name = if width < grid::width_of(&fields, ROLE_RANK)
                && (1..=name.len()).contains(&role.len())
                && !role.ends_with(|c: char| c.is_ascii_digit())
            {
                role
            } else {
                &name
            };
            grid::row(
                &fields,
                [span(name, theme::STRONG), span(role, theme::FAINT)]
                    .into_iter()
                    .chain(values::spans(place, scene))
                    .collect(),
                width,
            )
        });
    }

    fn move_by(&mut self, rows: isize, scene: &Scene) {
        match self.flag.checked_add_signed(rows).filter(|_| self.on_flags(scene)) {
            Some(flag) => self.flag = flag.min(scene.program().architecture.flags.len() - 1),
            None => {
                self.flag = 0;
                self.grid.move_by(rows, len(scene));
            }
        }
    }

    fn page(&self) -> usize {
        self.grid.capacity()
    }

    fn click(&mut self, at: Position, scene: &Scene) -> Option<KeyAction> {
        let column = self.grid.click(at, len(scene))?;
        let flags = scene.program().architecture.flags.iter().enumerate();
        self.flag = flags
            .flat_map(|(index, flag)| std::iter::repeat_n(index, 1 + flag.name.len()))
            .nth(column)
            .filter(|_| self.on_flags(scene))
            .unwrap_or(0);
        None
    }

    fn selection(&self, scene: &Scene) -> Selection {
        let flag =
            || scene.program().architecture.flags.get(self.flag).map(|flag| Place::Register(flag.register));
        Selection {
            value: place(self.grid.selected, scene).or_else(flag).map(|place| scene.engine.place_name(place)),
            ..Selection::default()
        }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        values::HINTS
    }
}
