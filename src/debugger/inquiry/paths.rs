//! Where the code can lead. Targets may lie in registers, so it is found out by running each instruction
//! once on a scratch machine, and going both ways at every branch.

use std::collections::{HashMap, HashSet};

use crate::machine::{Action, Address, Cause, Engine, Event, Journal, Place, Probe, Snapshot};

/// Beyond this many instructions, the code counts as leading nowhere.
const MAX_INSTRUCTIONS: usize = 1 << 14;
/// A path that is not the one that ran may lack operands.
const SPARE_OPERANDS: usize = 3;

/// Where one instruction can lead.
#[derive(Default)]
struct Exits {
    /// Within its routine. A call leads to where it returns.
    onward: Vec<Address>,
    routines: Vec<Address>,
    is_branch: bool,
}

/// The part of a program's flow that has been explored.
pub struct Paths {
    engine: Box<dyn Engine>,
    start: Snapshot,
    exits: HashMap<Address, Exits>,
}

impl Paths {
    pub fn new(mut engine: Box<dyn Engine>) -> Self {
        Self { start: engine.save(), engine, exits: HashMap::new() }
    }

    /// Whether there is a way to one of some addresses, into calls too, that does not pass `barred`.
    pub fn lead(&mut self, from: Address, to: &[Address], barred: Option<Address>) -> bool {
        self.reach(from, barred, true).iter().any(|address| to.contains(address))
    }

    /// Whether the routine can end without passing an address. In one that never ends, going round to `branch` counts.
    pub fn avoid(&mut self, from: Address, address: Address, branch: Address) -> bool {
        let (all, avoiding) = (self.reach(from, None, false), self.reach(from, Some(address), false));
        let ends = |address: &Address| self.exits.get(address).is_none_or(|exits| exits.onward.is_empty());
        if all.iter().any(ends) { avoiding.iter().any(ends) } else { avoiding.contains(&branch) }
    }

    /// The branches that can be reached from an address.
    pub fn branches(&mut self, from: Address) -> Vec<Address> {
        let reached = self.reach(from, None, true).into_iter();
        reached.filter(|address| self.exits.get(address).is_some_and(|exits| exits.is_branch)).collect()
    }

    fn reach(&mut self, from: Address, barred: Option<Address>, enters_calls: bool) -> HashSet<Address> {
        self.explore(from);
        let (mut reached, mut pending) = (HashSet::new(), vec![from]);
        while let Some(address) = pending.pop() {
            if Some(address) != barred
                && reached.insert(address)
                && let Some(exits) = self.exits.get(&address)
            {
                pending.extend(exits.onward.iter().chain(exits.routines.iter().filter(|_| enters_calls)));
            }
        }
        reached
    }

    fn explore(&mut self, from: Address) {
        let mut pending = vec![(self.start.clone(), from)];
        while let Some((state, mut pc)) = pending.pop() {
            self.engine.restore(&state);
            while !self.exits.contains_key(&pc) && self.exits.len() < MAX_INSTRUCTIONS {
                let exits = self.try_instruction(pc);
                let mut ways = exits.routines.iter().chain(&exits.onward).copied();
                let first = ways.next();
                for way in ways {
                    // Where a call returns to, the state from inside the call would not do.
                    pending.push((
                        if exits.is_branch && exits.routines.is_empty() {
                            self.engine.save()
                        } else {
                            state.clone()
                        },
                        way,
                    ));
                }
                self.exits.insert(pc, exits);
                pc = first.unwrap_or(pc);
            }
        }
    }

    fn try_instruction(&mut self, pc: Address) -> Exits {
        let engine = &mut *self.engine;
        let _ = engine.apply(&Action::Jump(pc));
        while engine.operand_count() < SPARE_OPERANDS
            && engine.apply(&Action::Set(Place::Slot(engine.operand_count() as u32), 1)).is_ok()
        {}
        let Some(after) = engine.instruction_at(pc).map(|instruction| pc + instruction.size()) else {
            return Exits::default();
        };
        let mut journal = Journal::default();
        let cause = engine.run(engine.now() + 1, Probe::Journal(&mut journal)).cause;
        let is_code = |address: &Address| engine.program().image.code.contains(address);
        let next = if matches!(cause, Cause::Blocked(_)) { after } else { engine.pc() };
        let halts = engine.core().halted && next == pc;
        let mut exits = Exits {
            onward: Some(next).filter(|_| !halts && is_code(&pc)).into_iter().collect(),
            ..Exits::default()
        };
        let mut events = journal.steps().flat_map(|step| step.events);
        for event in events.by_ref().take_while(|event| **event != Event::Interrupt) {
            match *event {
                Event::Branch { other, .. } => {
                    exits.is_branch = true;
                    exits.onward.push(other);
                }
                Event::Call(frame) => {
                    exits.routines = std::mem::replace(&mut exits.onward, vec![frame.return_to])
                }
                Event::Return => exits.onward.clear(),
                _ => {}
            }
        }
        // An interrupt came, and knows where the instruction led.
        if let Some((Event::Call(frame), Some(first))) =
            events.find(|event| matches!(event, Event::Call(_))).map(|call| (call, exits.onward.first_mut()))
        {
            *first = frame.return_to;
        }
        exits
    }
}
