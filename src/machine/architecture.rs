//! What the rest of stepback may know about a kind of machine.

use super::{Address, Place, Register, WordType};

/// A machine's words, registers, conventions and operations, as data.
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
    pub flags: &'static [FlagInfo],
    pub pc_names: &'static [&'static str],
    pub zero_register: Option<Register>,
    pub stack_pointer: Option<Register>,
    pub frame_pointer: Option<Register>,
    /// Where a program leaves its result when it halts.
    pub result_register: Option<Register>,
    pub has_calls: bool,
    pub reads_input: bool,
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

/// Where instructions are fetched from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CodeStore {
    /// Code has a space of its own, with this many addresses.
    Apart(u32),
    /// Code lies in memory, where the program can overwrite it.
    InMemory,
}

/// The names of one register.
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
pub struct OperationDoc {
    pub name: &'static str,
    /// How it is written, such as `ADD(d, a, b)`.
    pub form: String,
    /// Empty where there is no machine code.
    pub encoding: String,
    pub help: String,
}

impl Architecture {
    pub fn each_register(&self) -> impl Iterator<Item = (Register, &RegisterInfo)> {
        (0..=u8::MAX).map(Register).zip(&self.registers)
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
        let names = self.registers.iter().map(|info| info.name.as_str());
        names.chain(self.registers.iter().flat_map(RegisterInfo::other_names))
    }

    /// Finds a flag by its short or long name, with or without a `$`.
    pub fn flag(&self, name: &str) -> Option<&FlagInfo> {
        let name = name.strip_prefix('$').unwrap_or(name);
        self.flags
            .iter()
            .find(|flag| [flag.name, flag.long_name].iter().any(|known| known.eq_ignore_ascii_case(name)))
    }

    pub fn is_flag(&self, place: Place) -> bool {
        self.flags.iter().any(|flag| Place::Register(flag.register) == place)
    }

    fn flag_in(&self, register: Register) -> Option<&FlagInfo> {
        self.flags.iter().find(|flag| flag.register == register)
    }

    /// How a register or flag is written in an expression.
    pub fn register_name(&self, register: Register) -> String {
        match (self.flag_in(register), self.registers.get(register.index())) {
            (Some(flag), _) => format!("${}", flag.name),
            (None, info) => info.map_or_else(|| format!("register {}", register.0), |info| info.name.clone()),
        }
    }

    /// A register's name as programmers write it: `SP` rather than `R15`.
    pub fn familiar_name(&self, register: Register) -> &str {
        self.registers.get(register.index()).map_or("", |info| info.role.unwrap_or(&info.name))
    }

    /// Finds an operation by its exact name, or else in any letter case.
    pub fn operation(&self, name: &str) -> Option<&OperationDoc> {
        let exact = self.operations.iter().find(|operation| operation.name == name);
        exact.or_else(|| self.operations.iter().find(|operation| operation.name.eq_ignore_ascii_case(name)))
    }

    pub fn operation_names(&self) -> impl Iterator<Item = &str> {
        self.operations.iter().map(|operation| operation.name)
    }
}
