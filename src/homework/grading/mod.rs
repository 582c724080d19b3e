//! The test runner. Submissions are untrusted: whatever one does, it fails alone.
//!
//! A spec's `keys` become `case`s. A `trial` is one case on one program: for each try it takes values
//! from `vary`, then `start`s, `run`s and `judge`s. Only a try that fails is shrunk, replayed and explained.

mod blame;
mod case;
mod explain;
mod folder;
mod format;
mod grader;
mod judge;
mod keys;
mod load;
mod matching;
mod replay;
mod run;
mod shrink;
mod spec;
mod start;
mod trial;
mod vary;
mod verdict;

pub use format::Format;
pub use grader::{Grader, Submission};
pub use spec::{NoSuchCase, Spec};
pub use start::{Overrides, StartError};
pub use verdict::{OpenCase, VerdictError};
