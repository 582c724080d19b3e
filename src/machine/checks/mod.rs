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
    /// The program has written the stack pointer, which held `old`.
    fn move_stack(old: Value);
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
pub struct BugFinder(Box<dyn AnyChecking>);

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
        Self(Box::new(Checking { run, checks }))
    }

    /// `None` for a machine other than the one that made it.
    pub(super) fn observer<Own: Check>(&mut self, now: Time) -> Option<&mut impl Observer> {
        let checking = (&mut *self.0 as &mut dyn Any).downcast_mut::<Checking<AllChecks<Own>>>()?;
        checking.run.now.time = Time(now.0.wrapping_sub(1));
        Some(checking)
    }

    pub fn edited(&mut self, write: Write) {
        let (checks, run) = self.0.parts();
        checks.edited(write, run);
        if run.is_stack_pointer(write.place) {
            run.stack_pointer = write.new;
        }
    }

    /// A test has made a call.
    pub fn called(&mut self, frame: Frame) {
        let (checks, run) = self.0.parts();
        run.depth += 1;
        checks.call(frame, run);
    }

    /// What has been found since this was last asked.
    pub fn news(&mut self, engine: &dyn Engine, is_over: bool) -> Vec<Finding> {
        let doubted_before = if is_over { Time::NEVER } else { engine.now().earlier_by(PATIENCE) };
        let (checks, run) = self.0.parts();
        checks.conclude(doubted_before, engine, run);
        std::mem::take(&mut run.findings)
    }
}

/// It holds its parts by value, so that the compiler knows that a write to one leaves the other as it is.
struct Checking<C> {
    run: Inspection,
    checks: C,
}

impl<C: Check> Checking<C> {
    #[cold]
    fn move_stack(&mut self, old: Value, new: Value) {
        self.run.stack_pointer = new;
        self.checks.move_stack(old, &mut self.run);
    }
}

/// A [`Checking`] of any machine.
trait AnyChecking: Any {
    fn parts(&mut self) -> (&mut dyn Check, &mut Inspection);
}

impl<C: Check> AnyChecking for Checking<C> {
    fn parts(&mut self) -> (&mut dyn Check, &mut Inspection) {
        (&mut self.checks, &mut self.run)
    }
}

// A copy of every check at every access would make a debug build take minutes longer.
impl<C: Check> Observer for Checking<C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn begin(&mut self, pc: Address) {
        self.run.now = Moment { time: Time(self.run.now.time.0.wrapping_add(1)), pc };
        self.checks.begin(&mut self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn read(&mut self, place: Place, value: Value, purpose: Purpose) {
        self.run.note_read(place, purpose);
        self.checks.read(place, value, purpose, &mut self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn write(&mut self, place: Place, old: Option<Value>, new: Value) {
        if self.run.is_stack_pointer(place) {
            self.move_stack(old.unwrap_or_default(), new);
        }
        self.checks.write(Write { place, old, new }, &mut self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn separate(&mut self) {
        self.checks.separate(&mut self.run);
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
        self.checks.jump(&mut self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn call(&mut self, frame: Frame) {
        (self.run.depth, self.run.last_call) = (self.run.depth + 1, frame.site);
        self.checks.call(frame, &mut self.run);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(debug_assertions, inline(never))]
    fn leave(&mut self, new_depth: usize) {
        self.run.depth = new_depth;
        self.checks.leave(&mut self.run);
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
