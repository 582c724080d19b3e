//! Which values made an expression come out wrong, and words for them.

use crate::command::describe;
use crate::expr::{Datum, Dialect, Expr, Needs};
use crate::machine::{Engine, Place};
use crate::source::formula::{self, Binary, Formula, Shape};
use crate::source::wording::{series, shorten};
use crate::source::{Diagnostic, Sources};

const FACTS_SHOWN: usize = 8;

/// A diagnostic in one line, after its place.
pub fn located(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span.map(|span| format!("{}: ", sources.describe(sources.position(span))));
    format!("{}{}", place.unwrap_or_default(), shorten(&diagnostic.summary(), 300))
}

fn needs(expr: &Expr, engine: &dyn Engine) -> Needs {
    let mut needs = Needs::default();
    expr.watched_value(engine, Some(&mut needs));
    needs.places.sort();
    needs.places.dedup();
    needs
}

/// The two sides of the `==` that makes a condition false, if one does.
fn unequal_sides(condition: &Expr, engine: &dyn Engine) -> Option<[Expr; 2]> {
    let bind = |part: &Formula| {
        Expr::parse_as(Dialect::Spec, &condition.text()[part.at.clone()], engine.program()).ok()
    };
    let whole = formula::parse(condition.text()).ok()?;
    let mut part = &whole;
    loop {
        match &part.shape {
            Shape::Binary(Binary::And, sides) => part = &sides[usize::from(bind(&sides[0])?.holds(engine))],
            Shape::Binary(Binary::Equal, sides) => return Some([bind(&sides[0])?, bind(&sides[1])?]),
            _ => return None,
        }
    }
}

/// The places to blame for a false condition.
pub fn wrong_places(condition: &Expr, engine: &dyn Engine) -> Vec<Place> {
    let of_sides = |[left, right]: [Expr; 2]| {
        let (subject, wanted) = if left.is_constant() { (right, left) } else { (left, right) };
        Some(differing_places(&subject, &subject.datum(engine).ok()?, &wanted.datum(engine).ok()?, engine))
    };
    let places = unequal_sides(condition, engine).and_then(of_sides).filter(|places| !places.is_empty());
    places.unwrap_or_else(|| needs(condition, engine).places.into_iter().take(FACTS_SHOWN).collect())
}

/// The first places of an expression that are not as wanted, or else all that it is made from.
pub fn differing_places(expr: &Expr, value: &Datum, wanted: &Datum, engine: &dyn Engine) -> Vec<Place> {
    let word = engine.program().architecture.word;
    let item = |datum: &Datum, index: usize| datum.items().get(index).map(|&item| word.as_signed(item));
    let own = expr.places(engine).unwrap_or_default();
    let differing = own.iter().enumerate().filter(|&(index, _)| item(value, index) != item(wanted, index));
    let differing: Vec<Place> = differing.map(|(_, &place)| place).take(FACTS_SHOWN).collect();
    if !differing.is_empty() {
        return differing;
    }
    // A string that is too short has its length or its end to blame.
    needs(expr, engine).places.into_iter().filter(|place| !own.contains(place)).take(FACTS_SHOWN).collect()
}

/// What a false condition was made from, as in "R1 is 3 and SP is 2".
pub fn facts(condition: &Expr, engine: &dyn Engine) -> String {
    let (needs, program) = (needs(condition, engine), engine.program());
    let lists = unequal_sides(condition, engine).into_iter().flatten();
    let list = |side: Expr| {
        format!("{} is {}", side.text(), describe::datum(side.datum(engine).ok().as_ref(), program))
    };
    let mut facts: Vec<String> =
        lists.filter(|side| side.is_sequence() && !side.is_constant()).map(list).collect();
    if !facts.is_empty() {
        return series(facts, "and");
    }
    let fact = |&place: &Place| {
        format!("{} is {}", engine.place_name(place), describe::maybe(engine.read(place), program))
    };
    facts.extend(needs.places.iter().take(FACTS_SHOWN).map(fact));
    if needs.every_step || needs.calls {
        let standing =
            format!("it ended at {} with pc {} and $depth {}", engine.now(), engine.pc().0, engine.depth());
        let stack = describe::operand_stack(engine).filter(|_| !condition.depends_on_history());
        facts.push(stack.map_or(standing, |line| format!("the {}", line.text().to_lowercase())));
    }
    if facts.is_empty() { "it is false".into() } else { series(facts, "and") }
}
