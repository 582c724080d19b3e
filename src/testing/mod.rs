//! What the unit and property tests share.

mod layers;
mod manual;
mod robustness;

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::command::Session;
use crate::debugger::{Debugger, Launch, Preparation, StateReport, to_json};
use crate::homework::Toolbox;
use crate::isa::{self, Form, Isa, LoadError, Request};
use crate::machine::{Engine, HardwareFile, Options, Program, Time};
use crate::source::Archive;
use crate::timeline::{Interrupted, Settings, Status, Supervisor, Unattended};

/// Random choices, drawn from a list that proptest can shrink.
pub struct Dice(std::vec::IntoIter<u32>);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0.next().unwrap_or(0) as usize % limit.max(1)
    }

    pub fn word(&mut self) -> u32 {
        self.0.next().unwrap_or(0)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// One of the words of a text.
    pub fn one_of<'a>(&mut self, choices: &'a str) -> &'a str {
        self.pick(&choices.split(' ').collect::<Vec<_>>())
    }

    /// Lines from `make`, with each of `labels` once among them.
    pub fn lines(
        &mut self,
        count: usize,
        labels: &[&str],
        mut make: impl FnMut(&mut Self) -> String,
    ) -> String {
        let mut lines: Vec<String> = (0..count).map(|_| make(self)).collect();
        labels.iter().for_each(|label| lines.insert(self.below(lines.len() + 1), (*label).to_owned()));
        lines.join("\n") + "\n"
    }
}

/// Checks a property on the same cases every time. `PROPTEST_RNG_SEED` gives others, and
/// `STEPBACK_EFFORT` multiplies their number.
pub fn check(cases: u32, property: impl Fn(&mut Dice)) {
    let effort = std::env::var("STEPBACK_EFFORT").map_or(1, |factor| factor.parse().unwrap());
    let default = Config::default();
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { default.rng_seed };
    let config = Config {
        cases: cases * effort,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 200,
        ..default
    };
    let outcome = TestRunner::new(config).run(&proptest::collection::vec(any::<u32>(), 1500), |rolls| {
        property(&mut Dice(rolls.into_iter()));
        Ok(())
    });
    if let Err(
        proptest::test_runner::TestError::Fail(reason, _) | proptest::test_runner::TestError::Abort(reason),
    ) = outcome
    {
        panic!("{reason}");
    }
}

pub fn try_load(isa: Option<&'static Isa>, form: Form, bytes: &[u8]) -> Result<Arc<Program>, LoadError> {
    isa::load(Request {
        path: Path::new("main"),
        bytes: bytes.into(),
        isa,
        form,
        options: &Options::default(),
        files: &Archive::default(),
    })
}

pub fn try_load_with_hardware(
    isa: &'static Isa,
    text: &str,
    hardware: &[u8],
) -> Result<Arc<Program>, LoadError> {
    isa::load(Request {
        path: Path::new("main"),
        bytes: text.as_bytes().into(),
        isa: Some(isa),
        form: Form::Source,
        options: &Options { hardware: HardwareFile::Beside, ..Options::default() },
        files: &Archive([(crate::hardware::USUAL_NAME.into(), hardware.into())].into()),
    })
}

pub fn load(isa: &'static Isa, text: &str) -> Arc<Program> {
    try_load(Some(isa), Form::Source, text.as_bytes())
        .unwrap_or_else(|error| panic!("{text}\n{}", error.render()))
}

/// So little memory, and checkpoints so close, that even short runs are thinned all the time.
pub const CRAMPED: Settings =
    Settings { budget_bytes: 48 << 10, min_interval: 2, max_interval: 16, unattended: true };

pub fn session_of(debugger: Debugger) -> Session {
    Session::new(debugger, Box::new(Toolbox { fixed_source: Some("a test"), case: None }))
}

pub fn session(program: Arc<Program>, input: Option<&str>, settings: Settings) -> Session {
    let preparation = Preparation { input: input.map(str::to_owned), ..Preparation::default() };
    session_of(Debugger::new(Launch::new(program, preparation).unwrap(), settings))
}

/// A session in which these commands have succeeded.
pub fn after(program: Arc<Program>, commands: &[&str]) -> Session {
    let mut session = session(program, Some(""), Settings::default());
    for command in commands {
        session.execute(command, &mut Unattended).unwrap();
    }
    session
}

/// What a command says, or its error.
pub fn says(session: &mut Session, command: &str) -> String {
    let reply = session.execute(command, &mut Unattended).unwrap_or_else(|error| error.reply());
    reply.lines.iter().map(|line| line.text() + "\n").collect()
}

/// The whole state as text.
pub fn state(engine: &dyn Engine) -> String {
    let mut report =
        StateReport::new(engine, if engine.core().halted { &Status::Halted } else { &Status::Running }, &[]);
    report.output = Some(engine.core().output.text());
    let (counts, code) = (engine.core().visits.counts(), &engine.program().image.code);
    format!(
        "{} {:?}",
        to_json(&report),
        (code.start.0..code.end.0)
            .map(|address| counts.at(crate::machine::Address(address)))
            .collect::<Vec<_>>()
    )
}

/// Runs a program to its end, and gives its report.
pub fn run(isa: &'static Isa, text: &str, input: &str) -> serde_json::Value {
    let mut session =
        session(load(isa, text), Some(input), Settings { unattended: true, ..Settings::default() });
    session.execute("continue", &mut Unattended).unwrap();
    serde_json::from_str(&session.execute("info json", &mut Unattended).unwrap().lines[0].text()).unwrap()
}

/// The codes of what the bug finder reports in a program, with their lines.
pub fn findings(isa: &'static Isa, text: &str) -> Vec<(&'static str, usize)> {
    let mut session =
        session(load(isa, text), Some(""), Settings { unattended: true, ..Settings::default() });
    session.execute("lint", &mut Unattended).unwrap();
    let line = |pc| session.debugger.program().position(pc).unwrap().line;
    session.debugger.findings().iter().map(|finding| (finding.code, line(finding.pc))).collect()
}

/// Interrupts after some polls, as a user would an endless command.
pub struct Impatient(pub u32);

impl Supervisor for Impatient {
    fn poll(&mut self, _: &dyn Engine, _: Time) -> Result<(), Interrupted> {
        self.0 = self.0.checked_sub(1).ok_or(Interrupted)?;
        Ok(())
    }
}

/// An expression for a register, a flag, a cell or a slot that a random program is likely to use.
pub fn random_place(dice: &mut Dice, program: &Program) -> String {
    let architecture = &program.architecture;
    let cell = |dice: &mut Dice| format!("@{}", program.image.data.start.0 + dice.below(4) as u32);
    match dice.below(6) {
        0 | 1 => cell(dice),
        2 if !architecture.flags.is_empty() => {
            format!("${}", architecture.flags[dice.below(architecture.flags.len())].name)
        }
        3 if !architecture.registers.is_empty() => {
            architecture.register_name(dice.pick(&program.shown_registers))
        }
        _ if architecture.has_operand_stack => format!("$stack[{}]", dice.below(3)),
        _ => architecture.registers[1 + dice.below(3)].name.clone(),
    }
}
