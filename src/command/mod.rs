//! The debugger's commands. The shell, batch mode and every key of the full-screen interface run these.

mod call;
mod causes;
mod complete;
pub mod describe;
mod edit;
mod error;
pub mod frames;
mod habits;
mod info;
mod inspect;
mod listing;
mod lookup;
mod manage;
mod movement;
mod outline;
mod questions;
pub mod reference;
mod reply;
mod seek;
mod session;
mod stops;
mod table;
mod verdict;

use call::{Call, Done, Move};
pub use call::{Services, Verdict};
pub use complete::complete;
pub use error::CommandError;
pub use outline::Outline;
pub use reply::{Line, Reply, Role, Tone};
pub use session::Session;
#[cfg(test)]
pub use table::GROUPS;
