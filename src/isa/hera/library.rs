//! The Tiger library of compiler courses. Each routine is one native step, followed by a `RETURN`.

use super::FP;
use super::cell;
use crate::machine::Purpose::{self, Address as Addressing, Data, Output};
use crate::machine::{Blocked, Cpu, FaultKind, Flow, Machine, Observer, OperationDoc, Outcome, Register};

/// The cell that holds the next free address.
pub const HEAP_POINTER: u16 = 0x4000;
pub const HEAP_END: u16 = 0xbfff;

/// Where arguments and results are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Convention {
    #[default]
    Stack,
    Registers,
}

/// What an `#include` of a built-in name brings.
#[derive(Clone, Copy)]
pub enum BuiltIn {
    Nothing,
    Heap(Convention),
    Routines(Convention),
}

pub fn built_in(file_name: &str) -> Option<BuiltIn> {
    Some(match file_name.to_ascii_lowercase().as_str() {
        "hera.h" | "hera-print.h" => BuiltIn::Nothing,
        "tiger-stdlib-stack-data.hera" => BuiltIn::Heap(Convention::Stack),
        "tiger-stdlib-reg-data.hera" => BuiltIn::Heap(Convention::Registers),
        "tiger-stdlib-stack.hera" => BuiltIn::Routines(Convention::Stack),
        "tiger-stdlib-reg.hera" => BuiltIn::Routines(Convention::Registers),
        _ => return None,
    })
}

/// What a routine does.
#[rustfmt::skip]
#[derive(Clone, Copy)]
pub enum Routine {
    Print, Println, PrintInt, PrintBool, PutCharOrd, Flush, GetCharOrd, GetChar, UngetChar, GetLine, GetInt,
    Size, Ord, Chr, Substring, Concat, Compare, Div, Mod, Not, Malloc, Free, Exit,
}

/// One routine's name and help.
pub struct RoutineRow {
    pub name: &'static str,
    routine: Routine,
    parameters: &'static str,
    help: &'static str,
}

const fn row(
    name: &'static str,
    routine: Routine,
    parameters: &'static str,
    help: &'static str,
) -> RoutineRow {
    RoutineRow { name, routine, parameters, help }
}

#[rustfmt::skip]
pub const ROUTINES: [RoutineRow; 23] = {
    use Routine::*;
    [
        row("print", Print, "s", "Prints a string."),
        row("println", Println, "s", "Prints a string and a newline."),
        row("printint", PrintInt, "n", "Prints a signed number."),
        row("printbool", PrintBool, "b", "Prints `false` for 0, and else `true`."),
        row("putchar_ord", PutCharOrd, "c", "Prints the character with this code."),
        row("flush", Flush, "", "Does nothing, since output is never held back."),
        row("getchar_ord", GetCharOrd, "", "Reads a character and gives its code, or -1 at the end of input."),
        row("getchar", GetChar, "", "Reads a character as a string, which is empty at the end of input."),
        row("ungetchar", UngetChar, "", "Puts the last character back into the input."),
        row("getline", GetLine, "", "Reads a line, without its newline."),
        row("getint", GetInt, "", "Skips white space and reads a number, or gives 0 if there is none."),
        row("size", Size, "s", "Gives a string's length."),
        row("ord", Ord, "s", "Gives the code of a string's first character, or -1 if it is empty."),
        row("chr", Chr, "c", "Gives a new string of the character with this code."),
        row("substring", Substring, "s, first, n", "Gives a new string of n characters of s, counting from 0."),
        row("concat", Concat, "a, b", "Gives a new string of a, then b."),
        row("tstrcmp", Compare, "a, b", "Gives -1, 0 or 1 as string a is before, equal to or after b."),
        row("div", Div, "a, b", "Gives a / b, signed and rounded towards 0."),
        row("mod", Mod, "a, b", "Gives the remainder of `div`."),
        row("not", Not, "b", "Gives 1 for 0, and else 0."),
        row("malloc", Malloc, "n", "Gives the address of n new cells."),
        row("free", Free, "address", "Does nothing."),
        row("exit", Exit, "", "Halts the program."),
    ]
};

pub fn docs() -> Vec<OperationDoc> {
    let doc = |&RoutineRow { name, parameters, help, .. }| OperationDoc {
        name: name.to_owned(),
        form: format!("{name}({parameters})"),
        encoding: String::new(),
        help: format!(
            "{help} It is in the Tiger library: `CALL(FP_alt, {name})`. Arguments start, and a result goes, at \
             FP_alt+3 in the -stack variant, and in R1 in the -reg one."
        ),
    };
    ROUTINES.iter().map(doc).collect()
}

/// Whether a routine has this name, in lower or in upper case.
pub fn has(name: &str) -> bool {
    ROUTINES.iter().any(|row| row.name == name || row.name.to_uppercase() == name)
}

pub fn name(index: u16) -> &'static str {
    ROUTINES.get(usize::from(index)).map_or("", |row| row.name)
}

#[inline(never)]
pub fn run<M: Machine<Word = u16>, O: Observer>(
    cpu: Cpu<M, O>,
    index: u16,
    convention: Convention,
) -> Outcome {
    let Some(&RoutineRow { name, routine, .. }) = ROUTINES.get(usize::from(index)) else {
        return cpu.proceed();
    };
    RoutineCall { cpu, convention, name }.run(routine)
}

struct RoutineCall<'a, M: Machine, O> {
    cpu: Cpu<'a, M, O>,
    convention: Convention,
    name: &'static str,
}

/// A run of characters in memory.
#[derive(Clone, Copy)]
struct Characters {
    start: u16,
    len: u16,
}

impl<M: Machine<Word = u16>, O: Observer> RoutineCall<'_, M, O> {
    fn run(&mut self, routine: Routine) -> Outcome {
        let result = match routine {
            Routine::Print | Routine::Println => {
                let string = self.string(0, Output);
                let text = String::from_utf16_lossy(&self.read(string, Output));
                return self.cpu.print(&if matches!(routine, Routine::Println) { text + "\n" } else { text });
            }
            Routine::PrintInt => return self.print(|number| number.cast_signed().to_string()),
            Routine::PrintBool => return self.print(|truth| (truth != 0).to_string()),
            Routine::PutCharOrd => return self.print(|code| String::from_utf16_lossy(&[code])),
            Routine::Flush | Routine::Free => return self.cpu.proceed(),
            Routine::Exit => return self.cpu.halt(),
            Routine::UngetChar => {
                self.cpu.input().put_back();
                return self.cpu.proceed();
            }
            Routine::GetCharOrd => {
                let character = self.cpu.take_input(character_length)?.chars().next();
                character.map_or(u16::MAX, |character| u16::try_from(character).unwrap_or(0xfffd))
            }
            Routine::GetChar => self.input_string(character_length, |text| text)?,
            Routine::GetLine => {
                self.input_string(|text| Some(text.find('\n')? + 1), |line| line.trim_end_matches('\n'))?
            }
            Routine::GetInt => parse_integer(self.cpu.take_input(integer_length)?),
            Routine::Size => self.string(0, Data).len,
            Routine::Ord => match self.string(0, Data) {
                Characters { len: 0, .. } => u16::MAX,
                Characters { start, .. } => self.cpu.load(cell(start), Data),
            },
            Routine::Chr => {
                let string = self.new_string(1)?;
                let code = self.argument(0, Data);
                self.cpu.store(cell(string + 1), code);
                string
            }
            Routine::Substring => self.substring()?,
            Routine::Concat => {
                let parts = [self.string(0, Data), self.string(1, Data)];
                self.join(&parts)?
            }
            Routine::Compare => {
                let [left, right] = [0, 1].map(|index| {
                    let string = self.string(index, Data);
                    self.read(string, Data)
                });
                left.cmp(&right) as i16 as u16
            }
            Routine::Div => self.divide(i16::wrapping_div)?,
            Routine::Mod => self.divide(i16::wrapping_rem)?,
            Routine::Not => (self.argument(0, Data) == 0).into(),
            Routine::Malloc => {
                let cells = self.argument(0, Data);
                self.allocate(cells.into())?
            }
        };
        match self.convention {
            Convention::Stack => self.cpu.store(cell(self.cpu.peek(FP).wrapping_add(3)), result),
            Convention::Registers => self.cpu.set(Register(1), result),
        }
        Ok(Flow::costly(self.cpu.pc + 1))
    }

    fn argument(&mut self, index: u8, purpose: Purpose) -> u16 {
        match self.convention {
            Convention::Stack => {
                self.cpu.load(cell(self.cpu.peek(FP).wrapping_add(3 + u16::from(index))), purpose)
            }
            Convention::Registers => self.cpu.get(Register(1 + index), purpose),
        }
    }

    fn string(&mut self, index: u8, purpose: Purpose) -> Characters {
        let address = self.argument(index, Addressing);
        Characters { start: address.wrapping_add(1), len: self.cpu.load(cell(address), purpose) }
    }

    fn read(&mut self, string: Characters, purpose: Purpose) -> Vec<u16> {
        (0..string.len)
            .map(|offset| self.cpu.load(cell(string.start.wrapping_add(offset)), purpose))
            .collect()
    }

    fn print(&mut self, text: fn(u16) -> String) -> Outcome {
        let value = self.argument(0, Output);
        self.cpu.print(&text(value))
    }

    fn divide(&mut self, operation: fn(i16, i16) -> i16) -> Result<u16, Box<Blocked>> {
        match [0, 1].map(|index| self.argument(index, Data).cast_signed()) {
            [dividend, 0] => Err(FaultKind::DivisionByZero
                .because(format!("`{}` was asked to divide {dividend} by 0", self.name))),
            [dividend, divisor] => Ok(operation(dividend, divisor).cast_unsigned()),
        }
    }

    /// Where this many new cells would start.
    fn room_for(&self, cells: usize) -> Result<u16, Box<Blocked>> {
        let start = self.cpu.memory().get(cell(HEAP_POINTER));
        let problem = match HEAP_END.checked_sub(start).filter(|_| start > HEAP_POINTER) {
            Some(free) if cells <= free.into() => return Ok(start),
            Some(free) => format!("needs {cells} cells, but the heap has only {free} left"),
            None => format!(
                "finds {start:#06x}, which is outside the heap, in cell {HEAP_POINTER:#06x}; something overwrote it"
            ),
        };
        Err(FaultKind::LibraryError.because(format!("`{}` {problem}", self.name)))
    }

    fn allocate(&mut self, cells: usize) -> Result<u16, Box<Blocked>> {
        let start = self.room_for(cells)?;
        self.cpu.store(cell(HEAP_POINTER), start + cells as u16);
        Ok(start)
    }

    fn new_string(&mut self, len: usize) -> Result<u16, Box<Blocked>> {
        let string = self.allocate(len + 1)?;
        self.cpu.store(cell(string), len as u16);
        Ok(string)
    }

    fn join(&mut self, parts: &[Characters]) -> Result<u16, Box<Blocked>> {
        let string = self.new_string(parts.iter().map(|part| usize::from(part.len)).sum())?;
        let sources =
            parts.iter().flat_map(|part| (0..part.len).map(|offset| part.start.wrapping_add(offset)));
        for (source, target) in sources.zip(string + 1..) {
            self.cpu.separate();
            let character = self.cpu.load(cell(source), Data);
            self.cpu.store(cell(target), character);
        }
        self.cpu.separate();
        Ok(string)
    }

    fn substring(&mut self) -> Result<u16, Box<Blocked>> {
        let whole = self.string(0, Data);
        let [first, count] = [1, 2].map(|index| i32::from(self.argument(index, Data).cast_signed()));
        if first < 0 || count < 0 || first + count > whole.len.into() {
            let message = format!(
                "`substring` was asked for {count} characters from index {first} of a string of {}",
                whole.len
            );
            return Err(FaultKind::LibraryError.because(message));
        }
        self.join(&[Characters { start: whole.start.wrapping_add(first as u16), len: count as u16 }])
    }

    fn input_string(
        &mut self,
        length: fn(&str) -> Option<usize>,
        trim: fn(&str) -> &str,
    ) -> Result<u16, Box<Blocked>> {
        // A full heap must leave the input unread.
        let characters: Vec<u16> = trim(self.cpu.input().peek(length)?).encode_utf16().collect();
        self.room_for(characters.len() + 1)?;
        self.cpu.take_input(length)?;
        let string = self.new_string(characters.len())?;
        characters
            .into_iter()
            .zip(string + 1..)
            .for_each(|(character, target)| self.cpu.store(cell(target), character));
        Ok(string)
    }
}

fn character_length(text: &str) -> Option<usize> {
    text.chars().next().map(char::len_utf8)
}

/// White space, a sign and digits. A sign without digits is left unread.
fn integer_length(text: &str) -> Option<usize> {
    let number = text.trim_start();
    let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
    let digits = unsigned.find(|c: char| !c.is_ascii_digit())?;
    Some(text.len() - if digits == 0 { number.len() } else { unsigned.len() - digits })
}

fn parse_integer(text: &str) -> u16 {
    let digits = text.chars().filter_map(|c| c.to_digit(10));
    let magnitude = digits.fold(0_u16, |number, digit| number.wrapping_mul(10).wrapping_add(digit as u16));
    if text.contains('-') { magnitude.wrapping_neg() } else { magnitude }
}
