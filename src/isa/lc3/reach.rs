//! Follows the paths through machine code without running it.

use super::DEVICES;
use super::encoding::{Decoded, FIRST_EFFECTIVE, decode};
use super::table::Op;

/// A set of addresses.
#[derive(Clone, PartialEq, Eq)]
pub struct Addresses(Box<[u64; 1 << 10]>);

impl Default for Addresses {
    fn default() -> Self {
        Self(Box::new([0; 1 << 10]))
    }
}

impl Addresses {
    pub fn contains(&self, address: u16) -> bool {
        self.0[usize::from(address / 64)] >> (address % 64) & 1 == 1
    }

    /// Whether it is new.
    pub fn insert(&mut self, address: u16) -> bool {
        let is_new = !self.contains(address);
        self.0[usize::from(address / 64)] |= 1 << (address % 64);
        is_new
    }
}

/// Where an instruction may lead, passing over calls.
fn successors(instruction: Decoded, address: u16) -> impl Iterator<Item = u16> {
    let target = instruction.target(address).filter(|_| instruction.is_branch());
    target.into_iter().chain(instruction.falls_through().then(|| address.wrapping_add(1)))
}

/// Whether a path from the start of a trap routine meets `RTI`.
pub fn returns_with_rti(start: u16, word_at: impl Fn(u16) -> u16) -> bool {
    let (mut seen, mut open) = (Addresses::default(), vec![start]);
    while let Some(address) = open.pop() {
        if address < DEVICES && seen.insert(address) {
            let instruction = decode(word_at(address));
            if instruction.op == Op::Rti {
                return true;
            }
            open.extend(successors(instruction, address));
        }
    }
    false
}

/// Guesses which cells are instructions: those that `roots` lead to, and those that lead up to a return,
/// unless an instruction loads or stores them. `word_at` is `None` where nothing is loaded.
pub fn find_code(mut roots: Vec<u16>, word_at: impl Fn(u16) -> Option<u16>) -> Addresses {
    let (mut reached, mut data) = (Addresses::default(), Addresses::default());
    let is_plausible = |address: u16| word_at(address).is_some_and(|word| word >= FIRST_EFFECTIVE);
    let mut returns = (0..DEVICES)
        .filter(|&address| word_at(address).is_some_and(|word| matches!(decode(word).op, Op::Ret | Op::Rti)));
    loop {
        while let Some(address) = roots.pop() {
            let is_nop = word_at(address) == Some(0) && is_plausible(address.wrapping_add(1));
            if (is_plausible(address) || is_nop) && reached.insert(address) {
                let instruction = decode(word_at(address).unwrap_or(0));
                roots.extend(successors(instruction, address));
                match (instruction.op, instruction.target(address)) {
                    (Op::Jsr, Some(routine)) => roots.push(routine),
                    (Op::Ld | Op::Ldi | Op::St | Op::Sti, Some(cell)) => _ = data.insert(cell),
                    _ => {}
                }
            }
        }
        // A routine that is called through a register shows only by its return.
        let Some(end) = returns.find(|&address| !reached.contains(address)) else { break };
        let leads_up = |&address: &u16| {
            is_plausible(address)
                && !reached.contains(address)
                && !data.contains(address)
                && word_at(address).is_some_and(|word| decode(word).op != Op::Invalid)
        };
        roots.extend((0..=end).rev().take_while(leads_up));
    }
    reached.0.iter_mut().zip(data.0.iter()).for_each(|(reached, data)| *reached &= !data);
    reached
}
