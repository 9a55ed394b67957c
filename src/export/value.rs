//! Expressions in which every part has its exact width.

use num_bigint::BigUint;

use super::nets::NetId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub width: usize,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Constant {
        value: BigUint,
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

/// The lowest `width` bits of `value`.
pub fn low_bits(value: &BigUint, width: usize) -> BigUint {
    if value.bits() <= width as u64 { value.clone() } else { value ^ (value >> width << width) }
}

impl Value {
    pub fn constant(value: impl Into<BigUint>, width: usize) -> Self {
        Self { width, form: Form::Constant { value: low_bits(&value.into(), width), name: None } }
    }

    pub fn zero(width: usize) -> Self {
        Self::constant(BigUint::ZERO, width)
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
            (Form::Constant { value, name: None }, Form::Constant { value: upper, name: None }) => {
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
        let padding = Self::zero(width - self.width);
        Self::concatenation([self, padding])
    }

    fn is_zero(&self) -> bool {
        matches!(&self.form, Form::Constant { value, name: None } if value.bits() == 0)
    }

    /// `width` bits from `lowest`, all within the value, unless that needs a net of its own.
    pub fn slice(&self, lowest: usize, width: usize) -> Option<Self> {
        if width == self.width {
            return Some(self.clone());
        }
        Some(match &self.form {
            _ if width == 0 => Self::zero(0),
            Form::Constant { value, .. } => Self::constant(value >> lowest, width),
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

    /// Reads the net `to` wherever it has read `from`.
    pub fn redirect(&mut self, from: NetId, to: NetId) {
        if let Form::Net { id, .. } | Form::Pick { id, .. } = &mut self.form
            && *id == from
        {
            *id = to;
        }
        match &mut self.form {
            Form::Constant { .. } | Form::Net { .. } => {}
            Form::Pick { index: operand, .. } | Form::Unary(_, operand) => {
                operand.redirect(from, to)
            }
            Form::Concatenation(parts) => parts.iter_mut().for_each(|part| part.redirect(from, to)),
            Form::Binary(_, left, right) => {
                left.redirect(from, to);
                right.redirect(from, to);
            }
        }
    }

    /// Whether its top operation can lose a carry, and so differs from the same on a `usize`.
    pub fn can_wrap(&self) -> bool {
        match &self.form {
            Form::Binary("+" | "-" | "<<", ..) => true,
            Form::Binary("&" | "|" | "^", left, right) => left.can_wrap() || right.can_wrap(),
            Form::Binary(">>", left, _) => left.can_wrap(),
            _ => false,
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
