//! Every parser meets damaged input with an answer: no panic, and no hang.

use super::{Dice, Impatient, check, try_load};
use crate::homework::recording;
use crate::isa::{self, Form, Isa};
use crate::machine::Program;
use crate::timeline::Settings;

const SPICE: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ":",
    ";",
    "@",
    "#",
    "##",
    "$",
    "'",
    "\"",
    "`",
    "\\",
    "\n",
    " ",
    "\t",
    "\0",
    "\x1b[2J",
    "-",
    "*",
    "/*",
    "//",
    "=",
    "?",
    ".",
    "é",
    "“",
    "−",
    "\u{a0}",
    "\u{feff}",
    "字",
    "0",
    "0x",
    "-1",
    "65536",
    "4294967296",
    "9223372036854775807",
    "18446744073709551615",
    "99999999999999999999999999999999999999999",
    "\n#define X X X\n",
    "\n#if ",
    "\n#else\n",
    "\n#include ",
    "\n.data\n",
];

const COMMANDS: &[&str] = &[
    "step 2",
    "back 3",
    "next",
    "rn",
    "si 4",
    "rsi",
    "finish",
    "rf 2",
    "continue",
    "rc",
    "until 9",
    "seek +20",
    "seek end",
    "break 5 if PLACE > 1",
    "tbreak *3",
    "break main:4",
    "watch PLACE",
    "rwatch @3",
    "clear *",
    "delete 1",
    "disable 1",
    "print :dsxobclf PLACE, -1",
    "x PLACE 5",
    "p (PLACE << 2) / signed(PLACE) % 3 ? 'a' : `one`",
    "display @PLACE + $stack[PLACE]",
    "undisplay 1",
    "info registers stack symbols history json",
    "bt",
    "list 2",
    "ll",
    "why PLACE 5",
    "history PLACE",
    "when PLACE == 3",
    "mark m",
    "diff m",
    "diff 3",
    "profile",
    "lint",
    "PLACE = 7",
    "pc = 2",
    "assign PLACE -1",
    "on c",
    "goto one",
    "execute OPERATION",
    "asm OPERATION",
    "dis 0x0105 3",
    "input hi",
    "undo",
    "redo",
    "restart",
    "doc",
    "help x",
];

fn mutate(bytes: &[u8], dice: &mut Dice) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..=dice.below(4) {
        let at = dice.below(bytes.len() + 1);
        let end = bytes.len().min(at + dice.below(8));
        let (removed, added) = match dice.below(6) {
            0 => (end, Vec::new()),
            1 => (at, bytes[dice.below(at + 1)..at].to_vec()),
            2 => (end, vec![dice.word() as u8]),
            choice => (if choice == 3 { end } else { at }, dice.pick(SPICE).into()),
        };
        bytes.splice(at..removed, added);
    }
    bytes
}

fn assert_harmless(text: &str) {
    let plain = anstream::adapter::strip_str(text).to_string();
    assert!(
        !text.contains("\x1b[2J") && plain.chars().all(|c| !c.is_control() || c == '\n' || c == '\t'),
        "{text:?}"
    );
}

pub fn try_commands<'a>(program: std::sync::Arc<Program>, commands: impl Iterator<Item = &'a str>) {
    let mut session =
        super::session(program, Some("12 ab\n"), Settings { unattended: true, ..Settings::default() });
    for command in commands {
        crate::command::complete(command, session.debugger.setup());
        let reply = session.execute(command, &mut Impatient(1)).unwrap_or_else(|error| error.reply());
        assert_harmless(&reply.styled());
    }
}

pub fn try_program(isa: Option<&'static Isa>, form: Form, bytes: &[u8]) {
    match try_load(isa, form, bytes) {
        Ok(program) => {
            assert_harmless(&crate::source::render_all(&program.warnings, &program.sources));
            if let Some(format) = isa.and_then(|isa| isa.machine_code.as_ref()) {
                (format.files)(&program);
                (format.disassemble)(&program);
            }
            try_commands(program, ["seek 300", "back", "list", "info", "profile", "why @1"].into_iter());
        }
        Err(error) => {
            assert!(error.diagnostics.errors() > 0);
            assert_harmless(&error.render());
        }
    }
}

/// Opens a recording as it is, and again with a checksum that fits, to reach the checks behind that one.
pub fn try_recording(bytes: &[u8]) {
    for bytes in [Some(bytes.to_vec()), recording::reseal(bytes)].into_iter().flatten() {
        if let Ok(debugger) = recording::open(&bytes, Settings::default(), &mut Impatient(1)) {
            let mut session = super::session_of(debugger);
            for command in ["why @1", "history @1", "seek m", "info", "rc", "lint", "seek end", "info json"] {
                let _ = session.execute(command, &mut Impatient(1));
            }
        }
    }
}

#[test]
fn damaged_programs() {
    for isa in isa::ALL {
        check(150, |dice| {
            let text = if dice.below(4) == 0 { isa.demo.text.to_owned() } else { (isa.random_program)(dice) };
            try_program((dice.below(8) > 0).then_some(isa), Form::Source, &mutate(text.as_bytes(), dice));
        });
    }
}

#[test]
fn damaged_machine_code() {
    for (isa, format) in isa::ALL.iter().filter_map(|isa| Some((*isa, isa.machine_code.as_ref()?))) {
        check(150, |dice| {
            let file = (format.files)(&super::load(isa, &(isa.random_program)(dice))).pop().unwrap();
            try_program(Some(isa), Form::MachineCode, &mutate(&file.bytes, dice));
        });
    }
}

#[test]
fn damaged_hardware_files() {
    for isa in isa::ALL.iter().filter(|isa| isa.machine_code.is_some()) {
        check(100, |dice| {
            let text = (isa.random_program)(dice);
            let file = mutate(crate::hardware::tests::random_hardware(dice, isa, &text).as_bytes(), dice);
            match super::try_load_with_hardware(isa, &text, &file) {
                Ok(program) => try_commands(
                    program,
                    ["keyboard 1 ab", "seek 300", "back", "list", "info", "why @1"].into_iter(),
                ),
                Err(error) => assert_harmless(&error.render()),
            }
        });
    }
}

#[test]
fn damaged_commands_and_expressions() {
    for isa in isa::ALL {
        check(25, |dice| {
            let program = super::load(isa, &(isa.random_program)(dice));
            let command = |_| {
                let operation = program.text_of(&dice.pick(program.listing.operations()));
                let command = dice
                    .pick(COMMANDS)
                    .replace("PLACE", &super::random_place(dice, &program))
                    .replace("OPERATION", &operation);
                if dice.below(2) == 0 {
                    command
                } else {
                    String::from_utf8_lossy(&mutate(command.as_bytes(), dice)).into_owned()
                }
            };
            let commands: Vec<String> = (0..60)
                .map(command)
                .filter(|command| !command.to_lowercase().trim_start().starts_with("sa"))
                .collect();
            try_commands(program, commands.iter().map(String::as_str));
        });
    }
}

#[test]
fn damaged_recordings() {
    for isa in isa::ALL {
        check(100, |dice| {
            let program = super::load(isa, &(isa.random_program)(dice));
            let mut session = super::session(program, Some("1\n"), Settings::default());
            for command in [
                "break 3 if @1",
                "watch @1",
                "display @2",
                "seek 9",
                "@1 = 5",
                "mark m",
                "input a",
                "seek 4",
                "pc = 1",
                "seek 30",
            ] {
                let _ = session.execute(command, &mut Impatient(1));
            }
            let mut lines: Vec<Vec<u8>> =
                recording::to_text(&session.debugger).lines().map(|line| line.into()).collect();
            let chosen = dice.below(lines.len());
            let renumbered = String::from_utf8_lossy(&lines[chosen]).replacen(
                |c: char| c.is_ascii_digit(),
                dice.one_of("0 7 99 4000000000"),
                1,
            );
            lines[chosen] = if dice.below(2) == 0 { renumbered.into() } else { mutate(&lines[chosen], dice) };
            try_recording(&lines.join(&b'\n'));
        });
    }
}
