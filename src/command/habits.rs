//! gdb's spellings. Only a line that would otherwise be an error is translated.

use crate::expr::Expr;
use crate::machine::Program;

/// A line in our own words, if it is one of gdb's that differs.
pub fn translate(line: &str, program: &Program) -> Option<String> {
    let (word, rest) =
        line.trim().split_once(' ').map_or((line.trim(), ""), |(word, rest)| (word, rest.trim()));
    // The program's own names are expressions, and can be assigned.
    if Expr::parse(word, program).is_ok() && !word.contains('/') {
        return None;
    }
    Some(match word.split_once('/').unwrap_or((word, "")) {
        ("set", "") => {
            format!("assign {}", rest.strip_prefix("variable ").or(rest.strip_prefix("var ")).unwrap_or(rest))
        }
        ("start", "") if rest.is_empty() => "restart".to_owned(),
        ("where", "") => format!("backtrace {rest}"),
        ("ni" | "nexti", "") => format!("stepi {rest}"),
        ("d", "") if !rest.is_empty() => format!("delete {rest}"),
        ("x", _) if rest.is_empty() => "x".to_owned(),
        ("x", format) if !format.is_empty() => {
            let cells = format.trim_end_matches(char::is_alphabetic);
            match format.chars().last() {
                Some('s') => format!("print string({rest})"),
                Some('i') => format!("disassemble *({rest})"),
                _ => format!("x ({rest}), {}", if cells.is_empty() { "1" } else { cells }),
            }
        }
        // A display shows every likely reading.
        ("display" | "disp", format) if !format.is_empty() => format!("display {rest}"),
        _ => return None,
    })
}
