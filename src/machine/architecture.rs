//! What the rest of stepback may know about a kind of machine.

use super::{Address, Place, Register, Value, WordType};

/// A machine's words, registers, conventions and operations, as data.
#[derive(Clone)]
pub struct Architecture {
    /// The name for `--isa` and reports.
    pub name: &'static str,
    pub title: &'static str,
    /// One sentence that says what the machine is and credits its author.
    pub about: &'static str,
    pub word: WordType,
    /// The width of a word of machine code, where there is any.
    pub instruction_bits: Option<u32>,
    /// The statement that stands for any word of machine code.
    pub raw_word: Option<&'static str>,
    /// In the order of their numbers.
    pub registers: Vec<RegisterInfo>,
    /// Those that a hardware file adds, numbered from [`Register::FIRST_EXTRA`].
    pub extra_registers: Vec<RegisterInfo>,
    pub flags: &'static [FlagInfo],
    pub pc_names: &'static [&'static str],
    pub zero_register: Option<Register>,
    /// Those that hold leftovers on the real machine, so that a program must not count on their first values.
    pub unset_registers: &'static [Register],
    pub stack_pointer: Option<Register>,
    pub frame_pointer: Option<Register>,
    pub stack_growth: StackGrowth,
    /// Where a program leaves its result when it halts.
    pub result_register: Option<Register>,
    pub has_calls: bool,
    pub reads_input: bool,
    /// Whether a program can ask for a key without waiting. The time at which one is typed then matters.
    pub polls: bool,
    /// Whether its output is meant for a terminal that obeys ANSI's codes.
    pub has_terminal: bool,
    /// How the machine returns from an interrupt, if it can.
    pub interrupt_return: Option<&'static str>,
    pub strings: StringLayout,
    pub notation: Notation,
    pub has_operand_stack: bool,
    pub code_store: CodeStore,
    /// A cell that changes with time alone. It does not keep a loop from being proven endless.
    pub clock_cell: Option<Address>,
    pub line_comment: &'static str,
    pub block_comment: Option<(&'static str, &'static str)>,
    pub operations: Vec<OperationDoc>,
    /// The routines that are built in.
    pub library: Vec<OperationDoc>,
}

/// Which way a stack in memory grows, and what its pointer points at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StackGrowth {
    /// At the free cell above the top.
    Up,
    /// At the free cell below the top.
    DownFromFree,
    /// At the top itself.
    DownFromTop,
}

impl StackGrowth {
    /// The cell that was pushed last.
    #[inline(always)]
    pub fn top(self, pointer: Value) -> Value {
        match self {
            Self::Up => pointer.wrapping_sub(1),
            Self::DownFromFree => pointer.wrapping_add(1),
            Self::DownFromTop => pointer,
        }
    }

    /// How many cells further in the stack's direction one address lies than another.
    #[inline(always)]
    pub fn above(self, address: Value, other: Value) -> Value {
        if self == Self::Up { address.wrapping_sub(other) } else { other.wrapping_sub(address) }
    }
}

/// How text lies in memory, a character a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StringLayout {
    LengthFirst,
    ZeroLast,
}

/// How a machine's users write numbers and labels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    C,
    /// `x3000` and `#5`, with labels in any letter case.
    Textbook,
}

/// Where instructions are fetched from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CodeStore {
    /// Code has a space of its own, with this many addresses.
    Apart(u32),
    /// Code lies in memory, where the program can overwrite it.
    InMemory,
}

/// The names of one register.
#[derive(Clone)]
pub struct RegisterInfo {
    pub name: String,
    /// A second name that says what it is for.
    pub role: Option<&'static str>,
    pub aliases: &'static [&'static str],
}

impl RegisterInfo {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), role: None, aliases: &[] }
    }

    fn other_names(&self) -> impl Iterator<Item = &str> {
        self.role.iter().chain(self.aliases).copied()
    }

    /// `prefix`0, `prefix`1 and so on.
    pub fn numbered(prefix: &str, count: u8) -> Vec<Self> {
        (0..count).map(|number| Self::named(format!("{prefix}{number}"))).collect()
    }
}

/// The names of one flag, and the register that holds it as 0 or 1.
pub struct FlagInfo {
    pub name: &'static str,
    pub long_name: &'static str,
    pub register: Register,
}

/// The manual's entry for an operation or a library routine.
#[derive(Clone)]
pub struct OperationDoc {
    pub name: String,
    /// How it is written, such as `ADD(d, a, b)`.
    pub form: String,
    /// Empty where there is no machine code.
    pub encoding: String,
    pub help: String,
}

impl Architecture {
    /// A nameless machine with calls, code in memory and nothing else. Each machine states what differs.
    pub fn plain(word: WordType) -> Self {
        Self {
            name: "",
            title: "",
            about: "",
            word,
            instruction_bits: None,
            raw_word: None,
            registers: Vec::new(),
            extra_registers: Vec::new(),
            flags: &[],
            pc_names: &["pc"],
            zero_register: None,
            unset_registers: &[],
            stack_pointer: None,
            frame_pointer: None,
            stack_growth: StackGrowth::DownFromTop,
            result_register: None,
            has_calls: true,
            reads_input: false,
            polls: false,
            has_terminal: false,
            interrupt_return: None,
            strings: StringLayout::ZeroLast,
            notation: Notation::C,
            has_operand_stack: false,
            code_store: CodeStore::InMemory,
            clock_cell: None,
            line_comment: "//",
            block_comment: None,
            operations: Vec::new(),
            library: Vec::new(),
        }
    }

    pub fn each_register(&self) -> impl Iterator<Item = (Register, &RegisterInfo)> {
        let numbered = |first: Register, infos| (first.0..=u8::MAX).map(Register).zip(infos);
        numbered(Register(0), &self.registers).chain(numbered(Register::FIRST_EXTRA, &self.extra_registers))
    }

    /// `None` for a flag, and for a register that the user cannot name.
    pub fn info(&self, register: Register) -> Option<&RegisterInfo> {
        let extra = || self.extra_registers.get(register.index().checked_sub(Register::FIRST_EXTRA.index())?);
        self.registers.get(register.index()).or_else(extra)
    }

    /// Every register and flag.
    pub fn register_places(&self) -> impl Iterator<Item = Place> {
        self.each_register()
            .map(|(register, _)| register)
            .chain(self.flags.iter().map(|flag| flag.register))
            .map(Place::Register)
    }

    /// Finds a register by any of its names, in any letter case.
    pub fn register(&self, name: &str) -> Option<Register> {
        let named = |known: &str| known.eq_ignore_ascii_case(name);
        let by_name = self.each_register().find(|(_, info)| named(&info.name));
        let by_alias = || self.each_register().find(|(_, info)| info.other_names().any(named));
        by_name.or_else(by_alias).map(|(register, _)| register)
    }

    pub fn register_names(&self) -> impl Iterator<Item = &str> {
        let names = self.each_register().map(|(_, info)| info.name.as_str());
        names.chain(self.registers.iter().flat_map(RegisterInfo::other_names))
    }

    /// Finds a flag by its short or long name, with or without a `$`.
    pub fn flag(&self, name: &str) -> Option<&FlagInfo> {
        let name = name.strip_prefix('$').unwrap_or(name);
        self.flags
            .iter()
            .find(|flag| [flag.name, flag.long_name].iter().any(|known| known.eq_ignore_ascii_case(name)))
    }

    pub fn register_or_flag(&self, name: &str) -> Option<Register> {
        self.register(name).or_else(|| Some(self.flag(name)?.register))
    }

    pub fn names_pc(&self, name: &str) -> bool {
        self.pc_names.iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    /// Whether a name is that of a register, a flag or the program counter.
    pub fn has_name(&self, name: &str) -> bool {
        self.register_or_flag(name).is_some() || self.names_pc(name)
    }

    pub fn is_flag(&self, place: Place) -> bool {
        self.flags.iter().any(|flag| Place::Register(flag.register) == place)
    }

    /// Whether it is the stack pointer or the frame pointer.
    pub fn is_pointer(&self, place: Place) -> bool {
        [self.stack_pointer, self.frame_pointer]
            .into_iter()
            .flatten()
            .any(|pointer| Place::Register(pointer) == place)
    }

    /// The register from whose value at a call the cells of its frame are counted.
    pub fn frame_base(&self) -> Option<Register> {
        self.frame_pointer.filter(|_| self.stack_growth == StackGrowth::Up).or(self.stack_pointer)
    }

    fn flag_in(&self, register: Register) -> Option<&FlagInfo> {
        self.flags.iter().find(|flag| flag.register == register)
    }

    /// How a register or flag is written in an expression.
    pub fn register_name(&self, register: Register) -> String {
        match (self.flag_in(register), self.info(register), register.original()) {
            (Some(flag), ..) => format!("${}", flag.name),
            (_, Some(info), _) => info.name.clone(),
            (.., Some(original)) => format!("the saved {}", self.register_name(original)),
            _ => "the interrupt's own state".to_owned(),
        }
    }

    /// A register's name as programmers write it: `SP` rather than `R15`.
    pub fn familiar_name(&self, register: Register) -> &str {
        self.info(register).map_or("", |info| info.role.unwrap_or(&info.name))
    }

    /// The cells of a text, as the machine's assembler would lay them out, without its length or its end.
    pub fn encode(&self, text: &str) -> Vec<Value> {
        match (self.strings, self.word.bits) {
            (StringLayout::LengthFirst, 16) => text.encode_utf16().map(Value::from).collect(),
            (_, ..=16) => text.bytes().map(Value::from).collect(),
            _ => text.chars().map(|character| u32::from(character).into()).collect(),
        }
    }

    /// The reverse of `encode`. A cell that is no character becomes U+FFFD.
    pub fn decode(&self, cells: &[Value]) -> String {
        let character = |&cell: &Value| {
            u32::try_from(cell).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        let bytes = cells.iter().map(|&cell| u8::try_from(cell).ok()).collect::<Option<Vec<u8>>>();
        match (self.strings, self.word.bits, bytes.and_then(|bytes| String::from_utf8(bytes).ok())) {
            (StringLayout::LengthFirst, 16, _) => {
                String::from_utf16_lossy(&cells.iter().map(|&cell| cell as u16).collect::<Vec<_>>())
            }
            (_, ..=16, Some(text)) => text,
            _ => cells.iter().map(character).collect(),
        }
    }

    /// Finds an operation by its exact name, or else in any letter case.
    pub fn operation(&self, name: &str) -> Option<&OperationDoc> {
        let exact = self.operations.iter().find(|operation| operation.name == name);
        exact.or_else(|| self.operations.iter().find(|operation| operation.name.eq_ignore_ascii_case(name)))
    }

    pub fn operation_names(&self) -> impl Iterator<Item = &str> {
        self.operations.iter().map(|operation| operation.name.as_str())
    }
}
