//! The bug finder's checks. They are observers, compiled into a hot loop of their own.
//!
//! A false alarm is worse than a missed bug. So what may yet turn out to be deliberate is only doubted at
//! first, and reported when the run has had time to explain it and has not.

mod clobbered_local;
mod inspection;
mod overrun;
mod overwritten_code;
mod stack_balance;
mod unreturned_call;
mod unwritten;

use std::any::Any;
use std::sync::Arc;

pub use inspection::{Habits, Inspection, Moment};

use super::{Address, Engine, Finding, Frame, Observer, Place, Program, Purpose, Time, Value, Write};

/// How many steps a run has to explain something doubtful.
const PATIENCE: u64 = 1 << 24;

macro_rules! hooks {
    ($($(#[$doc:meta])* fn $hook:ident($($argument:ident: $kind:ty),*);)*) => {
        /// One of the bug finder's checks. It is shown all of a run, in order.
        #[allow(unused_variables, reason = "the defaults ignore their arguments")]
        pub trait Check: Any {
            /// What the shared checks should know. Only a machine's own check is asked.
            fn habits(&self) -> Habits {
                Habits::default()
            }

            $($(#[$doc])* fn $hook(&mut self, $($argument: $kind,)* run: &mut Inspection) {})*
        }

        impl<A: Check, B: Check> Check for (A, B) {$(
            #[inline(always)]
            fn $hook(&mut self, $($argument: $kind,)* run: &mut Inspection) {
                self.0.$hook($($argument,)* run);
                self.1.$hook($($argument,)* run);
            }
        )*}
    };
}

hooks! {
    fn begin();
    fn read(place: Place, value: Value, purpose: Purpose);
    fn write(write: Write);
    /// The writes that follow do not depend on the reads so far.
    fn separate();
    /// A jump, or a branch that is taken.
    fn jump();
    fn call(frame: Frame);
    fn leave();
    /// The user wrote a place.
    fn edited(write: Write);
    /// Whatever was doubted before a time has had its chance. At [`Time::NEVER`], the run is over.
    fn conclude(doubted_before: Time, engine: &dyn Engine);
}

/// Checks nothing.
impl Check for () {}

/// The checks that apply to every machine, and then a machine's own.
pub(super) type AllChecks<Own> = (
    (
        (unwritten::Unwritten, stack_balance::StackBalance),
        (overrun::Overrun, clobbered_local::ClobberedLocal),
    ),
    ((overwritten_code::OverwrittenCode, unreturned_call::UnreturnedCall), Own),
);

/// All checks of one run, and what they have found.
pub struct BugFinder {
    run: Inspection,
    checks: Box<dyn Check>,
}

impl BugFinder {
    pub(super) fn new<Own: Check>(program: &Arc<Program>, own: Own) -> Self {
        let run = Inspection::new(program, own.habits());
        let checks: AllChecks<Own> = (
            (
                (unwritten::Unwritten::new(program), Default::default()),
                (overrun::Overrun::new(program), Default::default()),
            ),
            ((overwritten_code::OverwrittenCode::new(program), Default::default()), own),
        );
        Self { run, checks: Box::new(checks) }
    }

    /// `None` for a machine other than the one that made it.
    pub(super) fn observer<Own: Check>(&mut self, now: Time) -> Option<impl Observer> {
        self.run.now.time = Time(now.0.wrapping_sub(1));
        let checks = (&mut *self.checks as &mut dyn Any).downcast_mut::<AllChecks<Own>>()?;
        Some(Checking { run: &mut self.run, checks })
    }

    pub fn edited(&mut self, write: Write) {
        self.checks.edited(write, &mut self.run);
        self.run.note_write(write);
    }

    /// A test has made a call.
    pub fn called(&mut self, frame: Frame) {
        self.run.depth += 1;
        self.checks.call(frame, &mut self.run);
    }

    /// What has been found since this was last asked.
    pub fn news(&mut self, engine: &dyn Engine, is_over: bool) -> Vec<Finding> {
        let doubted_before = if is_over { Time::NEVER } else { engine.now().earlier_by(PATIENCE) };
        self.checks.conclude(doubted_before, engine, &mut self.run);
        std::mem::take(&mut self.run.findings)
    }
}

struct Checking<'a, C> {
    run: &'a mut Inspection,
    checks: &'a mut C,
}

// A copy of every check at every access would make a debug build take minutes longer.
impl<C: Check> Observer for Checking<'_, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn begin(&mut self, pc: Address) {
        self.run.now = Moment { time: Time(self.run.now.time.0.wrapping_add(1)), pc };
        self.checks.begin(self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn read(&mut self, place: Place, value: Value, purpose: Purpose) {
        self.run.note_read(place, purpose);
        self.checks.read(place, value, purpose, self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn write(&mut self, place: Place, old: Option<Value>, new: Value) {
        let write = Write { place, old, new };
        self.run.note_write(write);
        self.checks.write(write, self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn separate(&mut self) {
        self.checks.separate(self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn branch(&mut self, taken: bool, _: Address) {
        if taken {
            self.jump();
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn jump(&mut self) {
        self.checks.jump(self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn call(&mut self, frame: Frame) {
        (self.run.depth, self.run.last_call) = (self.run.depth + 1, frame.site);
        self.checks.call(frame, self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn leave(&mut self, new_depth: usize) {
        self.run.depth = new_depth;
        self.checks.leave(self.run);
    }

    fn abandon(&mut self) {
        self.run.now.time = Time(self.run.now.time.0.wrapping_sub(1));
    }
}

/// A value for each address, kept only as far as any has been used.
#[derive(Default)]
struct ByAddress<T>(Vec<T>);

impl<T: Default> ByAddress<T> {
    #[inline(always)]
    fn at(&mut self, address: Address) -> &mut T {
        if address.index() >= self.0.len() {
            std::hint::cold_path();
            self.0.resize_with(address.index() + 1, T::default);
        }
        &mut self.0[address.index()]
    }
}
