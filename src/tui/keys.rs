//! The one table of keys. Dispatch, the bottom line, the help screen and the manual all read it.

use crossterm::event::KeyCode::{
    self, BackTab, Char, Delete, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crossterm::event::{KeyEvent, KeyModifiers};

use self::KeyAction::*;
use super::layout::PaneId;

/// What a key stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyAction {
    Command(&'static str),
    /// Moves along the timeline by this many notches.
    Scrub(i64),
    /// Steps, unless what has the focus has its own use for the arrows.
    Sideways(isize),
    /// To the previous or the next run of the selected line.
    Run(isize),
    /// Runs to the line that was next before a reload.
    Resume,
    Scroll(isize),
    NextMatch,
    Type,
    Play,
    Speed(isize),
    Breakpoint,
    ConditionalBreakpoint,
    Watch,
    Edit,
    Why,
    History,
    Remove,
    Choose,
    LastAnswer,
    CycleFocus(isize),
    Focus(PaneId),
    Zoom,
    Disassembly,
    Move(isize),
    Page(isize),
    Search,
    GoTo,
    Prompt,
    Evaluate,
    Cancel,
    Help,
    Suspend,
    Quit,
}

/// One line of the help screen.
pub struct Binding {
    pub label: &'static str,
    pub help: &'static str,
    keys: &'static [(KeyCode, KeyAction)],
}

const fn bind(label: &'static str, help: &'static str, keys: &'static [(KeyCode, KeyAction)]) -> Binding {
    Binding { label, help, keys }
}

/// Control characters stand for Ctrl with their letter.
const CTRL_C: KeyCode = Char('\x03');
pub const CTRL_D: KeyCode = Char('\x04');
const CTRL_Z: KeyCode = Char('\x1a');

#[rustfmt::skip]
pub static GROUPS: &[(&str, &[Binding])] = &[
    ("Travel (Shift goes back)", &[
        bind("→ s", "step", &[(Right, Sideways(1)), (Char('s'), Command("step"))]),
        bind("← S", "step back", &[(Left, Sideways(-1)), (Char('S'), Command("back"))]),
        bind("n N", "step over calls", &[(Char('n'), Command("next")), (Char('N'), Command("reverse-next"))]),
        bind("f F", "step out of this call", &[(Char('f'), Command("finish")), (Char('F'), Command("reverse-finish"))]),
        bind("c C", "continue to a stop", &[(Char('c'), Command("continue")), (Char('C'), Command("reverse-continue"))]),
        bind("i I", "one machine instruction", &[(Char('i'), Command("stepi")), (Char('I'), Command("reverse-stepi"))]),
        bind("Home End", "start, end of the run", &[(Home, Command("seek start")), (End, Command("seek end"))]),
        bind("[ ]", "scrub along the timeline", &[(Char('['), Scrub(-1)), (Char(']'), Scrub(1))]),
        bind("Space + -", "play, faster, slower", &[(Char(' '), Play),(Char('+'), Speed(1)), (Char('='), Speed(1)), (Char('-'), Speed(-1))]),
        bind("u U", "undo, redo", &[(Char('u'), Command("undo")), (Char('U'), Command("redo"))]),
    ]),
    ("On the selection", &[
        bind("y", "why this value or decision?", &[(Char('y'), Why)]),
        bind("h", "history of writes or runs", &[(Char('h'), History)]),
        bind("< >", "previous, next run of it", &[(Char('<'), Run(-1)), (Char('>'), Run(1))]),
        bind("b B", "breakpoint, with a condition", &[(Char('b'), Breakpoint), (Char('B'), ConditionalBreakpoint)]),
        bind("w", "watch it", &[(Char('w'), Watch)]),
        bind("e", "edit it", &[(Char('e'), Edit)]),
        bind("x Del", "remove a stop or display", &[(Char('x'), Remove), (Delete, Remove)]),
        bind("Enter", "travel to it", &[(Enter, Choose)]),
    ]),
    ("Look around", &[
        bind("Tab 1-6", "focus a pane", &[
            (Tab, CycleFocus(1)), (BackTab, CycleFocus(-1)), (Char('1'), Focus(PaneId::Source)),
            (Char('2'), Focus(PaneId::Registers)), (Char('3'), Focus(PaneId::Memory)), (Char('4'), Focus(PaneId::Calls)),
            (Char('5'), Focus(PaneId::Watches)), (Char('6'), Focus(PaneId::Output)),
        ]),
        bind("↑ ↓ k j", "move the selection", &[(Up, Move(-1)), (Down, Move(1)), (Char('k'), Move(-1)), (Char('j'), Move(1))]),
        bind("PgUp PgDn", "move by a page", &[(PageUp, Page(-1)), (PageDown, Page(1))]),
        bind("z", "zoom the pane", &[(Char('z'), Zoom)]),
        bind(", .", "scroll sideways", &[(Char(','), Scroll(-1)), (Char('.'), Scroll(1))]),
        bind("/ m", "search, next match", &[(Char('/'), Search), (Char('m'), NextMatch)]),
        bind("g", "go to a line or address", &[(Char('g'), GoTo)]),
        bind("d", "source or disassembly", &[(Char('d'), Disassembly)]),
        bind("a", "the last answer again", &[(Char('a'), LastAnswer)]),
    ]),
    ("More", &[
        bind(":", "any command; try :help", &[(Char(':'), Prompt)]),
        bind("p", "evaluate an expression", &[(Char('p'), Evaluate)]),
        bind("l", "look for classic bugs", &[(Char('l'), Command("lint"))]),
        bind("t", "type into the program", &[(Char('t'), Type)]),
        bind("r R", "reload, run to same line", &[(Char('r'), Command("reload")), (Char('R'), Resume)]),
        bind("Esc Ctrl-C", "interrupt or close", &[(Esc, Cancel), (CTRL_C, Cancel)]),
        bind("Ctrl-Z", "suspend", &[(CTRL_Z, Suspend)]),
        bind("?", "this help", &[(Char('?'), Help)]),
        bind("q", "quit", &[(Char('q'), Quit)]),
    ]),
];

fn pairs() -> impl Iterator<Item = (KeyCode, KeyAction)> {
    GROUPS.iter().flat_map(|(_, bindings)| bindings.iter()).flat_map(|binding| binding.keys.iter().copied())
}

/// A key as the table spells it.
pub fn code(key: KeyEvent) -> KeyCode {
    // Windows reports AltGr, which many layouts need for `[` and `]`, as Ctrl with Alt.
    let control = key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
    match key.code {
        Char(letter @ 'a'..='z') if control => Char(char::from(letter as u8 - b'a' + 1)),
        other => other,
    }
}

pub fn action(key: KeyEvent) -> Option<KeyAction> {
    let code =
        if key.code == Right && key.modifiers.contains(KeyModifiers::SHIFT) { Left } else { code(key) };
    pairs().find(|(known, _)| *known == code).map(|(_, action)| action)
}

/// The first key that does something, as the bottom line shows it.
pub fn name(action: KeyAction) -> String {
    match pairs().find(|(_, known)| *known == action).map(|(key, _)| key) {
        Some(Right) => "→".into(),
        Some(Left) => "←".into(),
        Some(Up | Down) => "↑↓".into(),
        Some(Enter) => "Enter".into(),
        key => key.map(|key| key.to_string()).unwrap_or_default(),
    }
}

/// The keys as the manual's tables.
#[cfg(test)]
pub fn in_markdown() -> String {
    let row = |binding: &Binding| format!("| `{}` | {} |\n", binding.label.replace(' ', "` `"), binding.help);
    let section = |(title, bindings): &(&str, &[Binding])| {
        format!(
            "### {title}\n\n| Keys | Action |\n|---|---|\n{}",
            bindings.iter().map(row).collect::<String>()
        )
    };
    GROUPS.iter().map(section).collect::<Vec<_>>().join("\n")
}
