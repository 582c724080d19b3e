//! The part of a snapshot that holds input, output and warnings.

use std::sync::Arc;

use super::input::Keyboards;
use super::persistent::Vector;
use super::state::Core;
use super::{Charge, Finding, Output};

/// What a program had read and said at one time. Snapshots share one for as long as it stays silent.
pub struct SavedConsole {
    keyboards: Keyboards,
    output: Output,
    screens: Vec<Output>,
    warnings: Vector<Arc<Finding>>,
    _charge: Charge,
}

impl SavedConsole {
    pub fn of(core: &Core) -> Self {
        let unshared: usize = core.screens.iter().chain([&core.output]).map(Output::unshared_bytes).sum();
        Self {
            keyboards: core.input.keyboards.clone(),
            output: core.output.clone(),
            screens: core.screens.clone(),
            warnings: core.warnings.clone(),
            _charge: core.ledger.charge(size_of::<Self>() + unshared),
        }
    }

    pub fn restore(&self, core: &mut Core) {
        core.input.keyboards.clone_from(&self.keyboards);
        core.output.clone_from(&self.output);
        core.screens.clone_from(&self.screens);
        core.warnings.clone_from(&self.warnings);
    }

    /// Whether a run that went on from here has read and printed nothing.
    pub fn is_silent_since(&self, core: &Core) -> bool {
        core.input.keyboards.cursors == self.keyboards.cursors
            && core.output.total_bytes() == self.output.total_bytes()
            && core.screens.iter().map(Output::total_bytes).eq(self.screens.iter().map(Output::total_bytes))
    }

    /// Whether this would also serve as the copy of a run that went on from here.
    pub fn is_current(&self, core: &Core) -> bool {
        self.is_silent_since(core)
            && core.input.keyboards == self.keyboards
            && core.output.unfinished() == self.output.unfinished()
            && core.warnings.len() == self.warnings.len()
    }
}

#[cfg(test)]
mod tests {
    use crate::{isa, testing};

    #[test]
    fn output_is_saved_once_until_even_part_of_a_character_follows() {
        let mut engine = testing::load(isa::ALL[0], "NOP()").boot();
        let ledger = engine.core().ledger.clone();
        engine.core_mut().output.print(&"x".repeat(8000), &ledger);
        let (first, bytes) = (engine.save(), ledger.bytes());
        let _second = engine.save();
        assert!(ledger.bytes() - bytes < 8000);

        engine.core_mut().output.print_bytes(&"é".as_bytes()[..1], &ledger);
        let third = engine.save();
        engine.restore(&first);
        engine.restore(&third);
        engine.core_mut().output.print_bytes(&"é".as_bytes()[1..], &ledger);
        assert_eq!(engine.core().output.last(3), "xé");
    }
}
