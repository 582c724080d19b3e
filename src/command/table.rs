//! The one table of commands. Parsing, help, completion and the manual all read it.

use super::{
    Call, CommandError, Done, edit, info, inspect, listing, manage, movement, questions, reference, stops,
};
use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::Movement::{Continue, Next, Step};
use crate::source::wording::{did_you_mean, quoted, series};

/// How a command takes part in repeating, undoing and parsing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// An empty line repeats it.
    Movement,
    /// It works on the undo history, and so is not part of it.
    Undo,
    /// The spaces in its argument count.
    Verbatim,
}

/// What completion offers for the arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Offer {
    Nothing,
    Names,
    Times,
    Flags,
    Topics,
    Operations,
    Commands,
}

/// One row of the table.
pub struct Command {
    /// The first is its own name.
    pub names: &'static [&'static str],
    pub arguments: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub offer: Offer,
    pub run: fn(&mut Call) -> Done,
}

impl Command {
    const fn new(
        names: &'static [&'static str],
        arguments: &'static str,
        run: fn(&mut Call) -> Done,
        help: &'static str,
    ) -> Self {
        Self { names, arguments, help, kind: Kind::Plain, offer: Offer::Nothing, run }
    }

    const fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    const fn offers(self, offer: Offer) -> Self {
        Self { offer, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name(), self.arguments).trim_end().to_owned()
    }
}

const fn moves(
    names: &'static [&'static str],
    arguments: &'static str,
    run: fn(&mut Call) -> Done,
    help: &'static str,
) -> Command {
    Command::new(names, arguments, run, help).kind(Kind::Movement)
}

const fn on_names(
    names: &'static [&'static str],
    arguments: &'static str,
    run: fn(&mut Call) -> Done,
    help: &'static str,
) -> Command {
    Command::new(names, arguments, run, help).offers(Offer::Names)
}

#[rustfmt::skip]
pub static GROUPS: &[(&str, &[Command])] = &[
    ("Moving", &[
        moves(&["step", "s"], "[N]", |call| movement::counted(call, Step, Forward),
            "Runs one operation, going into calls."),
        moves(&["reverse-step", "rs", "back"], "[N]", |call| movement::counted(call, Step, Backward),
            "Takes back one operation, going into calls."),
        moves(&["next", "n"], "[N]", |call| movement::counted(call, Next, Forward),
            "Runs one operation, going over calls. A breakpoint or a watch ends it early."),
        moves(&["reverse-next", "rn"], "[N]", |call| movement::counted(call, Next, Backward),
            "Takes back one operation, going over calls."),
        moves(&["stepi", "si"], "[N]", |call| movement::instructions(call, Forward),
            "Runs one machine instruction."),
        moves(&["reverse-stepi", "rsi"], "[N]", |call| movement::instructions(call, Backward),
            "Takes back one machine instruction."),
        moves(&["finish"], "[N]", |call| movement::finish(call, Forward),
            "Runs to just after this call returns. With N, it leaves that many calls."),
        moves(&["reverse-finish", "rf"], "[N]", |call| movement::finish(call, Backward),
            "Goes back to just before this call was made."),
        moves(&["continue", "c"], "", |call| movement::go(call, Continue, Forward),
            "Runs to the next breakpoint or watch, or to the end."),
        moves(&["reverse-continue", "rc"], "", |call| movement::go(call, Continue, Backward),
            "Goes back to the last breakpoint or watch, or to the start."),
        moves(&["until"], "LOCATION", movement::until,
            "Runs to a location.").offers(Offer::Names),
        moves(&["seek"], "T|+N|-N|start|end|MARK", movement::seek,
            "Goes to a time, ignoring stops. It runs ahead if it must; `end` is the furthest time recorded.").offers(Offer::Times),
    ]),
    ("Stopping", &[
        on_names(&["break"], "[LOCATION] [if EXPR]", |call| stops::add_breakpoint(call, false),
            "Sets a breakpoint, or lists them. A location is LINE, FILE:LINE, a label, *ADDRESS, `.` for here, or an operation's name for every use of it. With only `if`, it stops wherever EXPR turns true."),
        on_names(&["tbreak"], "[LOCATION] [if EXPR]", |call| stops::add_breakpoint(call, true),
            "Sets a breakpoint that is deleted when it is hit."),
        on_names(&["watch"], "EXPR", stops::watch,
            "Stops just after a value changes."),
        on_names(&["rwatch"], "@ADDRESS", stops::watch_reads,
            "Stops just after a cell is read."),
        on_names(&["clear"], "LOCATION|*", stops::clear,
            "Deletes the breakpoints at a location. `*` deletes all breakpoints and watches."),
        Command::new(&["delete"], "N...", stops::delete,
            "Deletes breakpoints and watches by number."),
        Command::new(&["enable"], "N...", |call| stops::enable(call, true),
            "Turns breakpoints and watches back on."),
        Command::new(&["disable"], "N...", |call| stops::enable(call, false),
            "Turns breakpoints and watches off, and keeps them."),
    ]),
    ("Looking", &[
        on_names(&["print"], "[:FORMATS] EXPR, ...", inspect::print,
            "Shows values. The formats are d unsigned, s signed, x, o, b, c character, l source location and f float."),
        on_names(&["x"], "EXPR [COUNT]", inspect::examine,
            "Shows memory from an address on, with labels and characters."),
        on_names(&["display"], "[EXPR]", inspect::display,
            "Shows a value after every move."),
        Command::new(&["undisplay"], "N...", inspect::undisplay,
            "Stops showing a value."),
        Command::new(&["info"], "[TOPIC...]", info::info,
            "Shows registers, flags, stack, symbols, breakpoints, history, output or json.").offers(Offer::Topics),
        Command::new(&["backtrace", "bt"], "", info::backtrace,
            "Shows the active calls."),
        Command::new(&["list"], "[N]", listing::list,
            "Shows the source around the next operation, N lines each way."),
        Command::new(&["ll"], "", listing::list_all,
            "Shows the whole file."),
    ]),
    ("Asking the past", &[
        on_names(&["why"], "PLACE [DEPTH]", questions::why,
            "Says where a value came from. It follows 3 operations back, or DEPTH."),
        on_names(&["history"], "PLACE", questions::history,
            "Lists the writes to a place so far."),
        on_names(&["when"], "EXPR", movement::when,
            "Goes to the earliest time at which EXPR is true. It runs ahead if it must."),
        Command::new(&["mark"], "NAME", questions::mark,
            "Names this moment. A mark keeps its own timeline, whatever you edit later."),
        Command::new(&["diff"], "MARK|T", questions::diff,
            "Lists what differs between then and now.").offers(Offer::Times),
        Command::new(&["profile"], "", questions::profile,
            "Counts the runs of each line and function so far."),
        Command::new(&["lint"], "", questions::lint,
            "Looks for classic bugs in the whole run."),
    ]),
    ("Changing", &[
        on_names(&["assign"], "PLACE EXPR", edit::assign,
            "Sets a register, cell, flag, stack slot or pc. `PLACE = EXPR` does the same. Like every edit, it replaces the future."),
        Command::new(&["on"], "FLAG...", |call| edit::set_flags(call, true),
            "Turns flags on.").offers(Offer::Flags),
        Command::new(&["off"], "FLAG...", |call| edit::set_flags(call, false),
            "Turns flags off.").offers(Offer::Flags),
        on_names(&["goto"], "LOCATION", edit::goto,
            "Makes a location the next to run, without running anything."),
        Command::new(&["execute"], "OPERATIONS", edit::execute,
            "Carries out operations that are not in the program. They cannot jump.").offers(Offer::Operations),
        Command::new(&["input"], "TEXT|--end", edit::input,
            "Gives the program a line of input, or ends its input.").kind(Kind::Verbatim),
        Command::new(&["undo"], "", manage::undo,
            "Takes back the last command that changed anything.").kind(Kind::Undo),
        Command::new(&["redo"], "", manage::redo,
            "Takes back the last undo.").kind(Kind::Undo),
        Command::new(&["restart"], "", manage::restart,
            "Goes to the start and drops edits and typed input. Breakpoints stay."),
        Command::new(&["reload"], "", manage::reload,
            "Reads the program's files again. Breakpoints follow their lines."),
    ]),
    ("Other", &[
        Command::new(&["save"], "FILE.stepback", manage::save,
            "Writes a recording that opens at this moment on any computer."),
        Command::new(&["doc"], "[OPERATION]", reference::doc,
            "Explains an operation, or the next one.").offers(Offer::Operations),
        Command::new(&["asm"], "OPERATIONS", reference::assemble,
            "Shows the machine instructions that operations become.").offers(Offer::Operations),
        Command::new(&["dis"], "WORD...", reference::disassemble,
            "Shows the instructions that words of machine code stand for."),
        Command::new(&["help", "?"], "[COMMAND]", reference::help,
            "Lists the commands, or explains one.").offers(Offer::Commands),
        Command::new(&["quit", "exit"], "", manage::quit,
            "Leaves the debugger."),
    ]),
];

/// As in hera-py, a prefix of one of these means the first that it fits.
const SHORTENED_FIRST: [&str; 14] = [
    "assign", "break", "continue", "clear", "execute", "goto", "help", "info", "list", "next", "print",
    "quit", "step", "undo",
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| commands.iter())
}

pub fn find(word: &str) -> Result<&'static Command, CommandError> {
    let word = word.to_lowercase();
    let named = |name: &str| all().find(|command| command.names.contains(&name));
    let shortened = || SHORTENED_FIRST.into_iter().find(|name| !word.is_empty() && name.starts_with(&word));
    if let Some(command) = named(&word).or_else(|| named(shortened()?)) {
        return Ok(command);
    }
    let candidates: Vec<&Command> = all().filter(|command| command.name().starts_with(&word)).collect();
    let hint = match candidates[..] {
        [only] => return Ok(only),
        [] if word == "run" => "`continue` runs the program, and `restart` goes back to its start".to_owned(),
        [] => did_you_mean(&word, all().map(Command::name)).unwrap_or_else(|| "`help` lists them".into()),
        _ => format!("it could be {}", series(candidates.iter().map(|command| quoted(command.name())), "or")),
    };
    Err(CommandError::unknown("command", &word, format!("; {hint}")))
}
