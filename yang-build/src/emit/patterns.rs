//! The patterns that `lit!` checks literals against, as constants that types share.

use yang_schema::Pattern;

use super::code::{Code, line};
use crate::plan::Demand;

/// Each pattern that a type has named so far, and when it is needed.
#[derive(Default)]
pub struct Patterns<'a>(Vec<(&'a Pattern, Demand)>);

impl<'a> Patterns<'a> {
    /// The number of the constant for `pattern`, which a type needs on `demand`.
    pub fn number(&mut self, pattern: &'a Pattern, demand: Demand) -> usize {
        let key =
            |pattern: &'a Pattern| (pattern.source(), pattern.is_inverted(), pattern.dialect());
        let known = self.0.iter().position(|known| key(known.0) == key(pattern));
        let number = known.unwrap_or(self.0.len());
        if known.is_none() {
            self.0.push((pattern, Demand::NEVER));
        }
        self.0[number].1.add(demand);
        number
    }

    pub fn write(&self, code: &mut Code) {
        line!(code, "use ::yang_runtime::__private::PatternRule;");
        for (number, &(pattern, demand)) in self.0.iter().enumerate() {
            code.items(demand, |code| constant(code, number, pattern));
        }
    }
}

fn constant(code: &mut Code, number: usize, pattern: &Pattern) {
    code.blank();
    line!(
        code,
        "pub const P{number}: PatternRule = PatternRule({:?}, {}, &[",
        pattern.source(),
        pattern.is_inverted()
    );
    for words in pattern.program().chunks(20) {
        let words: Vec<_> = words.iter().map(u32::to_string).collect();
        line!(code, "    {},", words.join(", "));
    }
    line!(code, "]);");
}
