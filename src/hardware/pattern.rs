//! `bits`: which words a declaration stands for, and where their fields are.

/// A word's fixed bits and its fields.
#[derive(Clone, Default)]
pub struct Pattern {
    pub mask: u32,
    pub bits: u32,
    /// Each field's letter and mask.
    pub fields: Vec<(char, u32)>,
}

/// What is wrong with `bits`.
#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("this has {found} bits, but a word has {wanted}")]
    Length { found: usize, wanted: u32 },
    #[error("{0:?} is no bit; write 0, 1 or a field's letter")]
    Character(char),
}

impl Pattern {
    pub fn parse(text: &str, width: u32) -> Result<Self, PatternError> {
        let characters = || text.chars().filter(|character| !character.is_whitespace());
        if let Some(odd) =
            characters().find(|&character| !character.is_ascii_alphabetic() && !"01".contains(character))
        {
            return Err(PatternError::Character(odd));
        }
        if characters().count() != width as usize {
            return Err(PatternError::Length { found: characters().count(), wanted: width });
        }
        // Bits above the word's own must be 0.
        let mut pattern = Self { mask: u32::MAX.unbounded_shl(width), ..Self::default() };
        for (character, bit) in characters().zip((0..width).rev().map(|position| 1 << position)) {
            match (character, pattern.fields.iter_mut().find(|(letter, _)| *letter == character)) {
                ('0', _) => pattern.mask |= bit,
                ('1', _) => (pattern.mask, pattern.bits) = (pattern.mask | bit, pattern.bits | bit),
                (_, Some((_, mask))) => *mask |= bit,
                (letter, None) => pattern.fields.push((letter, bit)),
            }
        }
        Ok(pattern)
    }

    pub fn field(&self, name: &str) -> Option<u32> {
        self.fields.iter().find(|(letter, _)| name.parse() == Ok(*letter)).map(|&(_, mask)| mask)
    }

    /// Whether every word of a later pattern fits this one.
    pub fn hides(&self, later: &Self) -> bool {
        later.mask & self.mask == self.mask && later.bits & self.mask == self.bits
    }
}

/// Spreads a value's bits out under a mask.
pub fn deposit(value: u32, mask: u32) -> u32 {
    (0..32).filter(|bit| mask >> bit & 1 == 1).zip(0..).map(|(to, from)| (value >> from & 1) << to).sum()
}
