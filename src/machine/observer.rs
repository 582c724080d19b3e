//! The hooks of the hot loop. Each observer gets its own copy of the loop, so a hook that it leaves
//! empty costs nothing.

use super::{Address, Frame, Place, Value};

/// What an instruction does with a value that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Data,
    /// Moves it to another slot of the operand stack, because one beneath it is dropped.
    Shift,
    /// As `Data`, but the value is the one from before this instruction overwrote it.
    Swap,
    Address,
    /// Decides whether to jump.
    Decision,
    /// Says where to jump.
    Target,
    Output,
}

/// Is told what each instruction does.
#[allow(unused_variables, reason = "the defaults ignore their arguments")]
pub trait Observer {
    fn begin(&mut self, pc: Address) {}
    fn read(&mut self, place: Place, value: Value, purpose: Purpose) {}
    /// `old` is `None` for a new slot of the operand stack.
    fn write(&mut self, place: Place, old: Option<Value>, new: Value) {}
    /// The program reads input.
    fn input(&mut self) {}
    /// The writes that follow do not depend on the reads so far.
    fn separate(&mut self) {}
    /// A jump that depends on a condition. `other` is where it would have led otherwise.
    fn branch(&mut self, taken: bool, other: Address) {}
    /// A jump that is always taken.
    fn jump(&mut self) {}
    /// What follows is an interrupt's doing, and not the instruction's.
    fn interrupt(&mut self) {}
    fn call(&mut self, frame: Frame) {}
    fn leave(&mut self, new_depth: usize) {}
    /// The instruction that began will not complete.
    fn abandon(&mut self) {}

    /// Whether it heeds what instructions do, and not only where they are.
    fn sees_effects(&self) -> bool {
        true
    }

    /// Asked after each instruction.
    fn wants_pause(&self, next: Address) -> bool {
        false
    }
}

/// Observes nothing.
impl Observer for () {
    #[inline(always)]
    fn sees_effects(&self) -> bool {
        false
    }
}

macro_rules! forward {
    ($($hook:ident($($argument:ident: $kind:ty),*);)*) => {$(
        fn $hook(&mut self, $($argument: $kind),*) {
            (**self).$hook($($argument),*);
        }
    )*};
}

/// Any observer, where speed matters less than the size of the program.
impl Observer for &mut dyn Observer {
    forward! {
        begin(pc: Address);
        read(place: Place, value: Value, purpose: Purpose);
        write(place: Place, old: Option<Value>, new: Value);
        input();
        separate();
        branch(taken: bool, other: Address);
        jump();
        interrupt();
        call(frame: Frame);
        leave(new_depth: usize);
        abandon();
    }

    fn wants_pause(&self, next: Address) -> bool {
        (**self).wants_pause(next)
    }
}
