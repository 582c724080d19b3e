//! Characters that come along when code is pasted from a PDF, a web page or a terminal.

/// A character that looks like code and is not.
pub struct PastedCharacter {
    pub offset: usize,
    pub found: char,
    name: &'static str,
    mend: Mend,
}

enum Mend {
    Replace(char),
    Delete,
    DeleteColourCode,
}

impl PastedCharacter {
    pub fn message(&self) -> String {
        let subject =
            if let Mend::Replace(_) = self.mend { format!("`{}`", self.found) } else { "this".into() };
        format!("{subject} is {} (U+{:04X}), which code cannot hold", self.name, u32::from(self.found))
    }

    pub fn help(&self) -> String {
        match self.mend {
            Mend::Replace(meant) => format!("replace it with `{meant}`"),
            Mend::Delete => "delete it, or type the word again".into(),
            Mend::DeleteColourCode => "delete the colour codes, or copy the text again without colour".into(),
        }
    }
}

/// Finds the first such character outside plain quotes.
pub fn pasted_character(code: &str) -> Option<PastedCharacter> {
    pasted_character_outside(code, &[])
}

/// Passes over comments too. Each kind is given by what opens and what closes it.
pub fn pasted_character_outside(code: &str, comments: &[(&str, &str)]) -> Option<PastedCharacter> {
    use Mend::{Delete, DeleteColourCode, Replace};
    let (mut quote, mut comment_end) = (None, 0);
    code.char_indices().find_map(|(offset, found)| {
        let rest = &code[offset..];
        let opened = comments
            .iter()
            .find(|(open, _)| offset >= comment_end && quote.is_none() && rest.starts_with(open));
        if let Some((open, close)) = opened {
            comment_end = rest[open.len()..]
                .find(close)
                .map_or(code.len(), |end| offset + open.len() + end + close.len());
        }
        let (name, mend) = match found {
            _ if offset < comment_end => return None,
            _ if quote == Some(found) => return quote.take().and(None),
            '"' | '\'' | '`' if quote.is_none() => return quote.replace(found).and(None),
            _ if quote.is_some() => return None,
            '“' | '”' | '„' | '″' => ("a curly quote", Replace('"')),
            '‘' | '’' | '‚' | '′' | '´' => ("a curly quote", Replace('\'')),
            '−' => ("a Unicode minus sign", Replace('-')),
            '‐' | '‑' | '‒' | '–' | '—' => ("a dash", Replace('-')),
            '×' | '∗' => ("a multiplication sign", Replace('*')),
            '\u{ff01}'..='\u{ff5e}' => {
                ("a full-width character", Replace(char::from_u32(u32::from(found) - 0xfee0)?))
            }
            '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => {
                ("an invisible character", Delete)
            }
            '\x1b' => ("the start of a terminal's colour code", DeleteColourCode),
            _ => return None,
        };
        Some(PastedCharacter { offset, found, name, mend })
    })
}
