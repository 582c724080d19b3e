//! The table in which a machine declares each of its operations once.

use crate::machine::OperationDoc;

/// One operation.
pub struct Row<Op, Operand: 'static> {
    pub op: Op,
    pub name: &'static str,
    /// The fixed bits of its machine code, if it is an instruction with an encoding.
    pub code: Option<u32>,
    pub operands: &'static [Operand],
    pub help: &'static str,
}

/// What an operation accepts in one position.
pub trait OperandKind: Copy {
    /// Its stand-in in the manual, such as `d`.
    fn placeholder(self) -> &'static str;
    /// What belongs there, such as "a register".
    fn expected(self) -> &'static str;
}

impl<Op, Operand: OperandKind> Row<Op, Operand> {
    /// `spell` writes an operation with these operands in the machine's syntax.
    pub fn doc(&self, spell: fn(&str, &[String]) -> String, encoding: String) -> OperationDoc {
        let placeholders: Vec<String> =
            self.operands.iter().map(|kind| kind.placeholder().to_owned()).collect();
        OperationDoc {
            name: self.name.to_owned(),
            form: spell(self.name, &placeholders),
            encoding,
            help: self.help.to_owned(),
        }
    }
}

/// Writes `name a b`.
pub fn spaced(name: &str, operands: &[String]) -> String {
    operands.iter().fold(name.to_owned(), |text, operand| text + " " + operand)
}

/// Declares the enum `Op` and its `TABLE`. Variants listed under `unnamed` have no row: the
/// assembler makes them, and no one writes them by name.
macro_rules! operations {
    (
        operands: $operand:ty;
        unnamed: [$($unnamed:ident),*];
        $($op:ident $(= $code:literal)?, $name:literal, [$($kind:expr),*], $help:literal;)*
    ) => {
        /// The machine's operations.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Op {
            $($op,)*
            $($unnamed,)*
        }

        /// One row of `TABLE`.
        pub type Row = $crate::isa::table::Row<Op, $operand>;

        pub static TABLE: &[Row] = &[$(Row {
            op: Op::$op,
            name: $name,
            code: <[u32]>::first(&[$($code)?]).copied(),
            operands: &[$($kind),*],
            help: $help,
        }),*];

        #[allow(dead_code, reason = "each machine needs only some of these")]
        impl Op {
            pub fn row(self) -> Option<&'static Row> {
                TABLE.get(self as usize)
            }

            pub fn name(self) -> &'static str {
                self.row().map_or("", |row| row.name)
            }

            pub fn named_exactly(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$op),)*
                    _ => None,
                }
            }

            /// Finds an operation in any letter case.
            pub fn find(name: &str) -> Option<&'static Row> {
                let exact = Self::named_exactly(name).and_then(Self::row);
                exact.or_else(|| TABLE.iter().find(|row| row.name.eq_ignore_ascii_case(name)))
            }

            #[inline(always)]
            pub fn with_code(code: u32) -> Option<Self> {
                match code {
                    $($($code => Some(Self::$op),)?)*
                    _ => None,
                }
            }
        }
    };
}
pub(super) use operations;
