//! Moving through time, in either direction.

use std::collections::VecDeque;

use super::scan::{Hit, Scan};
use super::{Debugger, Number, Reason, Stop, Trigger, stride};
use crate::expr::Expr;
use crate::machine::{Probe, Time};
use crate::timeline::{Interrupted, Status, Supervisor, Timeline, Unattended, Windows};

/// How many hits of one stretch are kept while going back. The rest are found again if needed.
const MAX_KEPT_HITS: usize = 1 << 14;
/// No source operation is longer, unless a jump lands in the middle of one.
pub(super) const MAX_OPERATION_STEPS: u64 = 16;

/// Which way in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// What ends a move, apart from stops.
#[derive(Clone)]
pub enum Movement {
    /// By source operations, into calls.
    Step(u64),
    /// By source operations, over calls.
    Next(u64),
    /// Out of this many calls.
    Finish(u64),
    /// To the stop that is this many away.
    Continue(u64),
    Until(Trigger),
    /// As `Until`, whatever stops lie between.
    Visit(Trigger),
}

/// How a movement ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// Where it was meant to, or at these stops.
    Arrived(Vec<Reason>),
    /// At the start, or where the program cannot go on.
    RanOut,
    Interrupted,
}

/// A movement under way. One that had to wait for input can be taken up again.
pub struct MovePlan {
    movement: Movement,
    goal: Goal,
}

impl MovePlan {
    pub fn no_further_than(mut self, limit: Time) -> Self {
        self.goal.limit = limit;
        self
    }
}

/// Counts hits down to the one that ends a movement.
struct Goal {
    remaining: u64,
    depth_limit: Option<usize>,
    /// Whether the limit follows the program out of calls.
    over_calls: bool,
    stops_to_pass: u64,
    /// How many more hits of these stops are passed over.
    ignores: Vec<(Number, u64)>,
    /// Going forwards, it runs out here.
    limit: Time,
}

impl Goal {
    /// Takes the reasons that are ignored out of the hit.
    fn is_met_by(&mut self, hit: &mut Hit) -> bool {
        hit.reasons.retain(|reason| {
            let ignore =
                self.ignores.iter_mut().find(|(number, left)| Some(*number) == reason.number() && *left > 0);
            ignore.map(|(_, left)| *left -= 1).is_none()
        });
        if self.stops_to_pass > 0 && !hit.reasons.is_empty() {
            self.stops_to_pass -= 1;
            hit.reasons.retain(|reason| *reason == Reason::Warning);
        }
        if hit.reasons.is_empty() && hit.at_boundary && Some(hit.depth) <= self.depth_limit {
            self.remaining -= 1;
            self.depth_limit = if self.over_calls { Some(hit.depth) } else { self.depth_limit };
        }
        self.remaining == 0 || !hit.reasons.is_empty()
    }
}

impl Debugger {
    pub fn plan(&self, movement: Movement) -> MovePlan {
        let depth = self.engine().depth();
        let (remaining, depth_limit) = match movement {
            Movement::Step(count) => (count, Some(usize::MAX)),
            Movement::Next(count) => (count, Some(depth)),
            Movement::Finish(calls) => (calls.min(1), Some(depth.saturating_sub(calls as usize))),
            Movement::Continue(count) => (count.min(1), None),
            Movement::Until(_) | Movement::Visit(_) => (1, None),
        };
        let stops_to_pass =
            if let Movement::Continue(count) = movement { count.saturating_sub(1) } else { 0 };
        let over_calls = matches!(movement, Movement::Next(_));
        MovePlan {
            goal: Goal {
                remaining,
                depth_limit,
                over_calls,
                stops_to_pass,
                ignores: Vec::new(),
                limit: Time::NEVER,
            },
            movement,
        }
    }

    pub fn go(
        &mut self,
        MovePlan { movement, goal }: &mut MovePlan,
        direction: Direction,
        supervisor: &mut dyn Supervisor,
    ) -> Arrival {
        if goal.remaining == 0 {
            return Arrival::Arrived(Vec::new());
        }
        let heeds_stops = !matches!(movement, Movement::Step(_) | Movement::Visit(_));
        let mut stops: Vec<_> = self.setup.stops.iter().filter(|_| heeds_stops).cloned().collect();
        goal.ignores =
            stops.iter().filter(|stop| stop.ignore > 0).map(|stop| (stop.number, stop.ignore)).collect();
        if let Movement::Until(trigger) | Movement::Visit(trigger) = movement {
            stops.push(Stop::unlisted(trigger.clone()));
        }
        let mut scan = Scan::new(stops);
        (scan.depth_limit, scan.heeds_program) = (goal.depth_limit, heeds_stops);
        scan.heeds_warnings = heeds_stops && self.setup.stops_at_warnings;
        let timeline = &mut self.timeline;
        let is_long =
            matches!(movement, Movement::Step(_)) && goal.remaining > timeline.settings().min_interval;
        let mut arrival = match direction {
            Direction::Forward if is_long => far_forward(timeline, scan, goal, supervisor),
            Direction::Forward => forward(timeline, scan, goal, supervisor),
            Direction::Backward => {
                let (anchor, go) = (timeline.anchor(), if is_long { far_backward } else { backward });
                go(timeline, scan, goal, supervisor).unwrap_or_else(|Interrupted| {
                    timeline.return_to(anchor);
                    goal.ignores.clear();
                    Arrival::Interrupted
                })
            }
        };
        for &(number, ignore) in &goal.ignores {
            self.setup_mut().change_stop(number, |stop| stop.ignore = ignore);
        }
        if let Arrival::Arrived(reasons) = &mut arrival {
            reasons.retain(|reason| reason.number() != Some(Stop::UNLISTED));
            let is_spent = |number: &Number| self.setup.stop(*number).is_some_and(|stop| stop.temporary);
            let spent: Vec<Number> = reasons.iter().filter_map(Reason::number).filter(is_spent).collect();
            if !spent.is_empty() {
                self.setup_mut().remove_stops(&spent);
            }
        }
        arrival
    }

    /// Goes to a time, ignoring stops.
    pub fn seek(&mut self, target: Time, supervisor: &mut dyn Supervisor) -> Arrival {
        match self.timeline.seek(target, supervisor) {
            Ok(()) if self.now() == target => Arrival::Arrived(Vec::new()),
            Ok(()) => Arrival::RanOut,
            Err(Interrupted) => Arrival::Interrupted,
        }
    }

    /// Goes to the earliest boundary at which a condition holds. Returns whether there is one; if
    /// not, nothing has changed.
    pub fn when(&mut self, condition: &Expr, supervisor: &mut dyn Supervisor) -> Result<bool, Interrupted> {
        let anchor = self.timeline.anchor();
        let mut scan = Scan::of(Trigger::TurnsTrue(condition.clone()));
        let found = self.timeline.seek(Time::START, supervisor).and_then(|()| {
            scan.begin(self.timeline.engine());
            Ok(condition.holds(self.timeline.engine())
                || scan.next_ever(&mut self.timeline, Time::NEVER, supervisor)?.is_some())
        });
        if found != Ok(true) {
            self.timeline.return_to(anchor);
        }
        found
    }

    /// How far the program gets within `steps` past what is recorded, and how it stands there.
    /// An endless loop ends it early.
    pub fn foresee_end(
        &mut self,
        steps: u64,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(Time, Status), Interrupted> {
        self.timeline.excursion(|timeline| {
            timeline.seek(timeline.branch().end, supervisor)?;
            Scan::new([]).next_ever(timeline, timeline.now() + steps, supervisor)?;
            Ok((timeline.now(), timeline.status()))
        })
    }
}

/// Goes back to where the present source operation began.
pub fn back_to_boundary(timeline: &mut Timeline, supervisor: &mut dyn Supervisor) -> Result<(), Interrupted> {
    let limit = timeline.now().earlier_by(MAX_OPERATION_STEPS);
    while !timeline.engine().at_boundary() && timeline.now() > limit {
        timeline.seek(timeline.now().earlier_by(1), supervisor)?;
    }
    Ok(())
}

fn far_forward(
    timeline: &mut Timeline,
    scan: Scan,
    goal: &mut Goal,
    supervisor: &mut dyn Supervisor,
) -> Arrival {
    match stride::forward(timeline, &mut goal.remaining, supervisor) {
        Ok(()) => forward(timeline, scan, goal, supervisor),
        Err(Interrupted) => {
            let _ = back_to_boundary(timeline, &mut Unattended);
            Arrival::Interrupted
        }
    }
}

fn far_backward(
    timeline: &mut Timeline,
    scan: Scan,
    goal: &mut Goal,
    supervisor: &mut dyn Supervisor,
) -> Result<Arrival, Interrupted> {
    let runs_out = stride::runs_out(timeline, goal.remaining);
    let Some(ahead) = stride::backward(timeline, goal.remaining, supervisor)? else {
        timeline.seek(Time::START, supervisor)?;
        return Ok(if runs_out { Arrival::RanOut } else { Arrival::Arrived(Vec::new()) });
    };
    goal.remaining = ahead;
    Some(far_forward(timeline, scan, goal, supervisor))
        .filter(|arrival| *arrival != Arrival::Interrupted)
        .ok_or(Interrupted)
}

fn forward(
    timeline: &mut Timeline,
    mut scan: Scan,
    goal: &mut Goal,
    supervisor: &mut dyn Supervisor,
) -> Arrival {
    let from = timeline.now();
    if scan.has_watches() && !timeline.engine().at_boundary() {
        // Watches compare with the last boundary, and a thin history may take long to get there.
        let anchor = timeline.anchor();
        if back_to_boundary(timeline, supervisor).is_err() {
            timeline.return_to(anchor);
            return Arrival::Interrupted;
        }
    }
    scan.begin(timeline.engine());
    while let Ok(Some(_)) = scan.next(timeline, from, &mut Unattended) {}
    loop {
        match scan.next_ever(timeline, goal.limit, supervisor) {
            Ok(Some(mut hit)) => {
                if goal.is_met_by(&mut hit) {
                    return Arrival::Arrived(hit.reasons);
                }
                scan.depth_limit = goal.depth_limit;
            }
            Ok(None) => return Arrival::RanOut,
            Err(Interrupted) if timeline.engine().at_boundary() => return Arrival::Interrupted,
            Err(Interrupted) => {
                // Finishes the operation, without passing over a stop at its end.
                scan.depth_limit = Some(usize::MAX);
                let last =
                    scan.next(timeline, timeline.now() + MAX_OPERATION_STEPS, &mut Unattended).ok().flatten();
                return last
                    .filter(|hit| !hit.reasons.is_empty())
                    .map_or(Arrival::Interrupted, |hit| Arrival::Arrived(hit.reasons));
            }
        }
    }
}

fn backward(
    timeline: &mut Timeline,
    mut scan: Scan,
    goal: &mut Goal,
    supervisor: &mut dyn Supervisor,
) -> Result<Arrival, Interrupted> {
    if timeline.now() == Time::START {
        return Ok(Arrival::RanOut);
    }
    // Every hit after `end` has been seen.
    let mut end = timeline.now().earlier_by(1);
    let mut windows = Windows::before(end);
    while end > Time::START {
        if !windows.is_near(timeline) {
            scan.depth_limit = goal.depth_limit;
            let latest = scan.latest_chance(timeline, end, supervisor)?;
            if latest < end {
                (end, windows) = (latest, Windows::far_before(latest));
            }
        }
        timeline.seek(windows.next_start(timeline), supervisor)?;
        while scan.has_watches() && !timeline.engine().at_boundary() && timeline.now() < end {
            timeline.advance(timeline.now() + 1, Probe::None, supervisor)?;
        }
        let (mut covered_from, mut hits) = (timeline.now(), VecDeque::new());
        scan.depth_limit = goal.depth_limit;
        scan.begin(timeline.engine());
        while let Some(hit) = scan.next(timeline, end, supervisor)? {
            hits.push_back(hit);
            if let Some(dropped) = (hits.len() > MAX_KEPT_HITS).then(|| hits.pop_front()).flatten() {
                (covered_from, windows) = (dropped.time, Windows::before(dropped.time));
            }
        }
        if let Some(hit) = hits.into_iter().rev().find_map(|mut hit| goal.is_met_by(&mut hit).then_some(hit))
        {
            timeline.seek(hit.time, supervisor)?;
            return Ok(Arrival::Arrived(hit.reasons));
        }
        end = covered_from;
    }
    timeline.seek(Time::START, supervisor)?;
    let mut start = Hit {
        at_boundary: true,
        time: Time::START,
        depth: timeline.engine().depth(),
        reasons: scan.breakpoints_at(timeline.engine()),
    };
    Ok(if goal.is_met_by(&mut start) { Arrival::Arrived(start.reasons) } else { Arrival::RanOut })
}
