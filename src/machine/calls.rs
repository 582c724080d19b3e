//! The stack of active calls.

use super::{Address, Time};

/// How many frames are shown where the call stack is not the machine's own.
const TRACKED_FRAMES: usize = 65_536;

/// One active call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The instruction that made the call.
    pub site: Address,
    pub target: Address,
    pub return_to: Address,
    /// The frame or stack pointer once the call was made, or else the height of the operand stack.
    pub base: u32,
    /// When the first instruction of the routine was next.
    pub entered: Time,
}

impl Frame {
    /// The site of a call that a test case made.
    pub const OUTSIDE: Address = Address(u32::MAX);

    /// An interrupt comes between two instructions, and returns to the very one that it came before.
    pub fn is_interrupt(&self) -> bool {
        self.site == self.return_to
    }
}

/// The calls that have not returned.
pub struct CallStack {
    pub(super) frames: Vec<Frame>,
    /// How many outer frames were dropped to bound memory.
    pub(super) forgotten: usize,
    /// How many calls have been made since the start.
    pub made: u64,
    /// Where the latest call to end was meant to return to.
    pub last_return: Option<Address>,
    keeps_all: bool,
}

impl CallStack {
    pub(super) fn new(keeps_all: bool) -> Self {
        Self { frames: Vec::new(), forgotten: 0, made: 0, last_return: None, keeps_all }
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.forgotten + self.frames.len()
    }

    #[inline(always)]
    pub fn innermost(&self) -> Option<&Frame> {
        self.frames.last()
    }

    /// Whether the call that made the stack this deep is still active. One that is forgotten counts as so.
    pub fn is_inside(&self, frame: &Frame, depth: usize) -> bool {
        let own = depth.checked_sub(self.forgotten + 1).and_then(|index| self.frames.get(index));
        self.depth() >= depth && own.is_none_or(|own| own == frame)
    }

    /// The call that has this many calls inside it.
    pub fn at_level(&self, level: usize) -> Option<&Frame> {
        self.frames().iter().rev().nth(level)
    }

    /// The frames that are known, outermost first.
    pub fn frames(&self) -> &[Frame] {
        let hidden = if self.keeps_all { 0 } else { self.frames.len().saturating_sub(TRACKED_FRAMES) };
        &self.frames[hidden..]
    }

    #[inline(always)]
    pub(super) fn push(&mut self, frame: Frame) {
        // Forgetting in bulk keeps the cost per call constant.
        if self.frames.len() >= 2 * TRACKED_FRAMES {
            self.forget_outer_frames();
        }
        self.frames.push(frame);
        self.made += 1;
    }

    #[cold]
    fn forget_outer_frames(&mut self) {
        if !self.keeps_all {
            self.frames.drain(..TRACKED_FRAMES);
            self.forgotten += TRACKED_FRAMES;
        }
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        match self.frames.pop() {
            Some(frame) => self.last_return = Some(frame.return_to),
            None => self.forgotten = self.forgotten.saturating_sub(1),
        }
    }
}
