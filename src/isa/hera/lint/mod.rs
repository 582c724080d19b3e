//! The classic bugs that only HERA has.

mod lost_registers;
mod stray_flags;

pub use lost_registers::LostRegisters;
pub use stray_flags::StrayFlags;

/// Both checks.
pub type Checks = (StrayFlags, LostRegisters);
