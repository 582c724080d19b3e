//! Carries breakpoints, watches and displays over to a new version of the program.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::location::files_named;
use super::{
    Debugger, Display, Launch, LaunchError, Location, LocationError, Setup, Stop, StopError, Trigger,
};
use crate::expr::{Dialect, Expr};
use crate::machine::{Engine, Program};
use crate::source::LineDiff;

/// Past this, lines are matched more roughly.
const DIFF_TIME: Duration = Duration::from_millis(50);

impl Debugger {
    /// Starts again with a new program. Returns what could not be carried over, and why.
    pub fn reload(&mut self, program: Arc<Program>) -> Result<Vec<String>, LaunchError> {
        let (old, engine) = (Arc::clone(&self.setup), program.boot());
        let launch = Launch::new(program, old.launch.preparation.clone())?;
        let mut setup =
            Setup { last_stop: old.last_stop, last_display: old.last_display, ..Setup::new(launch) };
        setup.stops_at_warnings = old.stops_at_warnings;
        let mut losses = Vec::new();
        let mut lose = |what: String, why: String| {
            losses.push(format!("{what} is gone: {}", why.lines().next().unwrap_or_default()))
        };
        for stop in old.stops.iter() {
            let guard = stop
                .guard
                .as_ref()
                .map(|guard| Expr::parse_as(Dialect::Saved, guard.text(), engine.program()));
            match carry_over(&stop.trigger, &old.launch.program, &*engine)
                .and_then(|trigger| Ok((trigger, guard.transpose()?)))
            {
                Ok((trigger, guard)) => {
                    setup.stops.push(Arc::new(Stop { trigger, guard, ..Stop::clone(stop) }))
                }
                Err(why) => lose(stop.to_string(), why.to_string()),
            }
        }
        for Display { number, expr } in old.displays.iter().map(Arc::as_ref) {
            match Expr::parse_as(Dialect::Saved, expr.text(), engine.program()) {
                Ok(expr) => setup.displays.push(Display { number: *number, expr }),
                Err(why) => lose(format!("Display {number} of {}", expr.text()), why.to_string()),
            }
        }
        old.marks
            .iter()
            .for_each(|mark| lose(format!("Mark {}", mark.name), "it belongs to the old program".into()));
        self.adopt(Arc::new(setup));
        Ok(losses)
    }
}

fn carry_over(trigger: &Trigger, old: &Program, engine: &dyn Engine) -> Result<Trigger, StopError> {
    let new = engine.program();
    let rebind = |expr: &Expr| Expr::parse_as(Dialect::Saved, expr.text(), new);
    match trigger {
        Trigger::At { location, condition, .. } => {
            let location = location.carried_over(old, new)?;
            Trigger::at(location, condition.as_ref().map(rebind).transpose()?, new)
        }
        Trigger::TurnsTrue(expr) => Ok(Trigger::TurnsTrue(rebind(expr)?)),
        Trigger::Changes(expr) => Ok(Trigger::Changes(rebind(expr)?)),
        Trigger::Read { name, .. } => Trigger::read(name, engine),
    }
}

impl Location {
    /// The same place in a new version of the program.
    pub fn carried_over(&self, old: &Program, new: &Program) -> Result<Self, LocationError> {
        let Self::Line { file, line } = self else { return Ok(self.clone()) };
        Self::line(file.as_deref(), moved_line(file.as_deref(), *line, old, new), new)
    }
}

/// Where a line has gone, when lines were added or removed above it.
fn moved_line(file: Option<&str>, line: usize, old: &Program, new: &Program) -> usize {
    let text =
        |program: &Program| files_named(file, program).next().map(|id| Arc::clone(&program.sources[id].text));
    let Some((before, after)) = text(old).zip(text(new)) else { return line };
    let diff = LineDiff::new(&before, &after, Some(Instant::now() + DIFF_TIME));
    diff.new_index(line - 1).map_or(line, |index| index + 1)
}
