//! HERA's command-line flags, most of them spelled as in hera-py.

use crate::isa::{Flag, Takes};

pub static BIG_STACK: Flag = Flag::new(
    "big-stack",
    Takes::Nothing,
    "start the data at a higher address, to leave more room for the stack",
);
pub static DEFINE: Flag = Flag {
    short: Some('D'),
    ..Flag::new("define", Takes::Texts("NAME[=VALUE]"), "define a macro, as 1 unless a value is given")
};
pub static NO_DEBUG_OPS: Flag =
    Flag::about_problems("no-debug-ops", "refuse debugging operations such as print_reg");
pub static ALLOW_OCTAL: Flag =
    Flag::about_problems("warn-octal-off", "do not warn of numbers that a leading 0 makes octal");
pub static ALLOW_WRONG_RETURN: Flag =
    Flag::about_problems("warn-return-off", "do not warn of a return to the wrong address");

pub static ALL: &[&Flag] = &[&BIG_STACK, &DEFINE, &NO_DEBUG_OPS, &ALLOW_OCTAL, &ALLOW_WRONG_RETURN];
