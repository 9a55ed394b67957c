//! A kernel after lowering: assignments to whole nets, under conditions.

use super::nets::NetId;
use super::value::Value;

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(NetId, Value),
    If {
        test: Value,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// `last` names the values that reach `otherwise`, where the Rust did.
    Case {
        test: Value,
        arms: Vec<(Value, Vec<Statement>)>,
        otherwise: Vec<Statement>,
        last: String,
    },
}

impl Statement {
    /// The value that it evaluates, and the blocks of which it then runs one.
    pub fn parts(&self) -> (&Value, Vec<&[Self]>) {
        match self {
            Self::Assign(_, value) => (value, Vec::new()),
            Self::If { test, then, otherwise } => (test, vec![then, otherwise]),
            Self::Case { test, arms, otherwise, .. } => {
                (test, arms.iter().map(|(_, arm)| &arm[..]).chain([&otherwise[..]]).collect())
            }
        }
    }

    /// The same, to be changed.
    pub fn parts_mut(&mut self) -> (&mut Value, Vec<&mut Vec<Self>>) {
        match self {
            Self::Assign(_, value) => (value, Vec::new()),
            Self::If { test, then, otherwise } => (test, vec![then, otherwise]),
            Self::Case { test, arms, otherwise, .. } => {
                (test, arms.iter_mut().map(|(_, arm)| arm).chain([otherwise]).collect())
            }
        }
    }
}

/// Calls `visit` on every statement, in order.
pub fn walk<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        statement.parts().1.into_iter().for_each(|inner| walk(inner, visit));
    }
}

/// The same, for a change that leaves each statement's blocks where they are.
pub fn walk_mut(block: &mut [Statement], visit: &mut impl FnMut(&mut Statement)) {
    for statement in block {
        visit(statement);
        statement.parts_mut().1.into_iter().for_each(|inner| walk_mut(inner, visit));
    }
}

/// The assignments that `keep` accepts, under the conditions that they had.
pub fn filter(block: &[Statement], keep: &impl Fn(NetId) -> bool) -> Vec<Statement> {
    let kept = |statement: &Statement| match statement {
        Statement::Assign(net, _) => keep(*net).then(|| statement.clone()),
        Statement::If { test, then, otherwise } => {
            let (then, otherwise) = (filter(then, keep), filter(otherwise, keep));
            let is_needed = !(then.is_empty() && otherwise.is_empty());
            is_needed.then(|| Statement::If { test: test.clone(), then, otherwise })
        }
        Statement::Case { test, arms, otherwise, last } => {
            let otherwise = filter(otherwise, keep);
            let arms: Vec<_> = (arms.iter())
                .map(|(label, arm)| (label.clone(), filter(arm, keep)))
                .filter(|(_, arm)| !(arm.is_empty() && otherwise.is_empty()))
                .collect();
            let is_needed = !(arms.is_empty() && otherwise.is_empty());
            let (test, last) = (test.clone(), last.clone());
            is_needed.then_some(Statement::Case { test, arms, otherwise, last })
        }
    };
    block.iter().filter_map(kept).collect()
}
