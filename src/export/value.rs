//! Expressions in which every part has its exact width.

use super::nets::NetId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub width: usize,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Constant {
        value: u128,
        name: Option<String>,
    },
    /// Bits of a net. `label` is the constant that gave `lowest`.
    Net {
        id: NetId,
        lowest: usize,
        label: Option<String>,
    },
    /// One bit of a whole net, chosen by a value that cannot be out of range.
    Pick {
        id: NetId,
        index: Box<Value>,
    },
    /// Lowest part first.
    Concatenation(Vec<Value>),
    Unary(&'static str, Box<Value>),
    /// Both operands have one width, except that a shift's count may have any.
    Binary(&'static str, Box<Value>, Box<Value>),
}

fn mask(width: usize) -> u128 {
    if width >= 128 { u128::MAX } else { (1 << width) - 1 }
}

impl Value {
    pub fn constant(value: u128, width: usize) -> Self {
        Self { width, form: Form::Constant { value: value & mask(width), name: None } }
    }

    pub fn net(id: NetId, width: usize) -> Self {
        Self { width, form: Form::Net { id, lowest: 0, label: None } }
    }

    pub fn unary(operator: &'static str, operand: Self, width: usize) -> Self {
        Self { width, form: Form::Unary(operator, Box::new(operand)) }
    }

    pub fn binary(operator: &'static str, left: Self, right: Self, width: usize) -> Self {
        Self { width, form: Form::Binary(operator, Box::new(left), Box::new(right)) }
    }

    pub fn not(self) -> Self {
        let width = self.width;
        Self::unary("~", self, width)
    }

    /// `parts`, lowest first, with neighbours joined where that reads better.
    pub fn concatenation(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts.into_iter().flat_map(Self::into_parts).filter(|part| part.width > 0) {
            if !joined.last_mut().is_some_and(|last| last.absorb(&part)) {
                joined.push(part);
            }
        }
        if joined.len() == 1 {
            return joined.swap_remove(0);
        }
        let width = joined.iter().map(|part| part.width).sum();
        Self { width, form: Form::Concatenation(joined) }
    }

    fn into_parts(self) -> Vec<Self> {
        if let Form::Concatenation(parts) = self.form { parts } else { vec![self] }
    }

    /// Grows upwards by `next`, if the result is still one constant or one range.
    fn absorb(&mut self, next: &Self) -> bool {
        match (&mut self.form, &next.form) {
            (Form::Constant { value, name: None }, Form::Constant { value: upper, name: None })
                if self.width + next.width <= 128 =>
            {
                *value |= upper << self.width;
            }
            (Form::Net { id, lowest, label: None }, Form::Net { id: other, lowest: from, .. })
                if id == other && *lowest + self.width == *from => {}
            _ => return false,
        }
        self.width += next.width;
        true
    }

    pub fn extended(self, width: usize) -> Self {
        let padding = Self::constant(0, width - self.width);
        Self::concatenation([self, padding])
    }

    fn is_zero(&self) -> bool {
        matches!(self.form, Form::Constant { value: 0, name: None })
    }

    /// `width` bits from `lowest`, all within the value, unless that needs a net of its own.
    pub fn slice(&self, lowest: usize, width: usize) -> Option<Self> {
        if width == self.width {
            return Some(self.clone());
        }
        Some(match &self.form {
            _ if width == 0 => Self::constant(0, 0),
            Form::Constant { value, .. } => {
                Self::constant(value.checked_shr(lowest as u32).unwrap_or(0), width)
            }
            Form::Net { id, lowest: base, .. } => {
                Self { width, form: Form::Net { id: *id, lowest: base + lowest, label: None } }
            }
            Form::Concatenation(parts) => {
                let (mut start, mut kept) = (0, Vec::new());
                for part in parts {
                    let (from, to) = (start.max(lowest), (start + part.width).min(lowest + width));
                    if from < to {
                        kept.push(part.slice(from - start, to - from)?);
                    }
                    start += part.width;
                }
                Self::concatenation(kept)
            }
            Form::Unary("~", operand) => operand.slice(lowest, width)?.not(),
            Form::Binary(operator, left, right)
                if matches!(*operator, "&" | "|" | "^")
                    || (matches!(*operator, "+" | "-") && lowest == 0) =>
            {
                let (left, right) = (left.slice(lowest, width)?, right.slice(lowest, width)?);
                Self::binary(operator, left, right, width)
            }
            _ => return None,
        })
    }

    /// `self | other` as a concatenation, if one of them is zero wherever the other is not.
    pub fn interleaved(&self, other: &Self) -> Option<Self> {
        let (mut start, mut parts) = (0, Vec::new());
        for part in self.clone().into_parts() {
            let opposite = other.slice(start, part.width)?;
            start += part.width;
            parts.push(if part.is_zero() {
                opposite
            } else {
                opposite.is_zero().then_some(part)?
            });
        }
        Some(Self::concatenation(parts))
    }

    /// Calls `visit` on the value and on all its parts.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.form {
            Form::Constant { .. } | Form::Net { .. } => {}
            Form::Pick { index: operand, .. } | Form::Unary(_, operand) => operand.walk(visit),
            Form::Concatenation(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Form::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
        }
    }

    /// The nets that it reads.
    pub fn reads(&self) -> Vec<NetId> {
        let mut nets = Vec::new();
        self.walk(&mut |part| {
            if let Form::Net { id, .. } | Form::Pick { id, .. } = part.form {
                nets.push(id);
            }
        });
        nets
    }
}
