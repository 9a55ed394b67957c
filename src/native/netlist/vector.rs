//! Values of any width, as rows of nodes.

use super::graph::{Graph, Node, Operator, mask};

const LIMB: usize = 64;

/// Nodes of 64 bits, lowest first. Only the last may have fewer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vector(pub Vec<Node>);

impl From<Node> for Vector {
    fn from(node: Node) -> Self {
        Self(vec![node])
    }
}

/// The widths of the limbs of `width` bits.
pub fn limb_widths(width: usize) -> impl Iterator<Item = u32> {
    (0..width).step_by(LIMB).map(move |lowest| (width - lowest).min(LIMB) as u32)
}

impl Vector {
    /// From 64 bits at a time, lowest first, and zeros after them.
    pub fn constant(graph: &mut Graph, limbs: impl IntoIterator<Item = u64>, width: usize) -> Self {
        let mut limbs = limbs.into_iter();
        let limb = |width| graph.constant(limbs.next().unwrap_or(0), width);
        Self(limb_widths(width).map(limb).collect())
    }

    pub fn number(graph: &mut Graph, value: u128, width: usize) -> Self {
        Self::constant(graph, [value as u64, (value >> LIMB) as u64], width)
    }

    /// `width` bits from `lowest` of `parts` side by side, with zeros above them.
    pub fn gather(graph: &mut Graph, parts: &[Node], lowest: usize, width: usize) -> Self {
        let limb = |(index, width): (usize, u32)| {
            let (from, mut start, mut pieces) = (lowest + index * LIMB, 0, Vec::new());
            let to = from + width as usize;
            for &part in parts {
                let end = start + graph.width(part) as usize;
                let (first, last) = (from.max(start), to.min(end));
                if first < last {
                    pieces.push(graph.slice(part, (first - start) as u32, (last - first) as u32));
                }
                start = end;
            }
            if start < to {
                pieces.push(graph.constant(0, (to - start.max(from)) as u32));
            }
            pieces[1..].iter().fold(pieces[0], |low, &high| graph.join(low, high))
        };
        Self(limb_widths(width).enumerate().map(limb).collect())
    }

    /// `parts` side by side, lowest first.
    pub fn concatenation(graph: &mut Graph, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = Self(parts.into_iter().flat_map(|part| part.0).collect());
        Self::gather(graph, &parts.0, 0, parts.width(graph))
    }

    pub fn width(&self, graph: &Graph) -> usize {
        self.0.iter().map(|&limb| graph.width(limb) as usize).sum()
    }

    /// The node of a vector that has at most 64 bits.
    pub fn node(&self) -> Node {
        assert_eq!(self.0.len(), 1, "the vector has one limb");
        self.0[0]
    }

    /// The limbs of a constant.
    pub fn values(&self, graph: &Graph) -> Option<Vec<u64>> {
        self.0.iter().map(|&limb| graph.value(limb)).collect()
    }

    pub fn slice(&self, graph: &mut Graph, lowest: usize, width: usize) -> Self {
        let is_whole = lowest == 0 && width == self.width(graph);
        if is_whole { self.clone() } else { Self::gather(graph, &self.0, lowest, width) }
    }

    pub fn resized(&self, graph: &mut Graph, width: usize) -> Self {
        self.slice(graph, 0, width)
    }

    pub fn not(&self, graph: &mut Graph) -> Self {
        Self(self.0.iter().map(|&limb| graph.not(limb)).collect())
    }

    pub fn mux(graph: &mut Graph, select: Node, then: &Self, otherwise: &Self) -> Self {
        then.pairwise(otherwise, |then, otherwise| graph.mux(select, then, otherwise))
    }

    pub fn any(&self, graph: &mut Graph) -> Node {
        let none = self.reduce(graph, Operator::And, |graph, limb| graph.equals(limb, 0));
        graph.not(none)
    }

    /// A reduction, by its sign in Verilog.
    pub fn reduced(&self, graph: &mut Graph, operator: &str) -> Node {
        match operator {
            "&" => self.reduce(graph, Operator::And, |graph, limb| graph.equals(limb, u64::MAX)),
            "|" => self.any(graph),
            "^" => self.reduce(graph, Operator::Xor, Graph::parity),
            _ => unreachable!("`{operator}` is no reduction"),
        }
    }

    /// An operation by its sign in Verilog. `other` has the same width, unless it is a shift's count.
    pub fn binary(&self, graph: &mut Graph, operator: &str, other: &Self) -> Self {
        let mut bitwise = |operator| self.pairwise(other, |a, b| graph.binary(operator, a, b));
        match operator {
            "&" => bitwise(Operator::And),
            "|" => bitwise(Operator::Or),
            "^" => bitwise(Operator::Xor),
            "==" => bitwise(Operator::Equal).reduce(graph, Operator::And, |_, equal| equal).into(),
            "+" => self.sum(graph, Operator::Add, other),
            "-" => self.sum(graph, Operator::Subtract, other),
            "*" => self.product(graph, other),
            "<<" => self.shifted(graph, Operator::ShiftLeft, other),
            ">>" => self.shifted(graph, Operator::ShiftRight, other),
            "<" => self.less(graph, other).into(),
            ">" => other.less(graph, self).into(),
            "!=" => self.binary(graph, "==", other).not(graph),
            ">=" => self.binary(graph, "<", other).not(graph),
            "<=" => self.binary(graph, ">", other).not(graph),
            _ => unreachable!("`{operator}` is no binary operator"),
        }
    }

    fn pairwise(&self, other: &Self, mut combine: impl FnMut(Node, Node) -> Node) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| combine(a, b)).collect())
    }

    fn reduce(&self, graph: &mut Graph, by: Operator, bit: fn(&mut Graph, Node) -> Node) -> Node {
        self.0[1..].iter().fold(bit(graph, self.0[0]), |so_far, &limb| {
            let bit = bit(graph, limb);
            graph.binary(by, so_far, bit)
        })
    }

    fn less(&self, graph: &mut Graph, other: &Self) -> Node {
        self.0.iter().zip(&other.0).fold(graph.constant(0, 1), |below, (&a, &b)| {
            let [less, equal] = [Operator::Less, Operator::Equal].map(|it| graph.binary(it, a, b));
            let tied = graph.and(equal, below);
            graph.or(less, tied)
        })
    }

    fn sum(&self, graph: &mut Graph, operator: Operator, other: &Self) -> Self {
        let mut result = Self(vec![graph.binary(operator, self.0[0], other.0[0])]);
        for index in 1..self.0.len() {
            let [ours, theirs] = [self, other].map(|whole| Self(whole.0[..index].to_vec()));
            let carry = match operator {
                Operator::Add => result.less(graph, &ours),
                _ => ours.less(graph, &theirs),
            };
            let partial = graph.binary(operator, self.0[index], other.0[index]);
            let carry = Self::from(carry).resized(graph, graph.width(partial) as usize);
            result.0.push(graph.binary(operator, partial, carry.node()));
        }
        result
    }

    fn product(&self, graph: &mut Graph, other: &Self) -> Self {
        const DIGIT: usize = LIMB / 2;
        let width = self.width(graph);
        if width <= LIMB {
            return graph.binary(Operator::Multiply, self.node(), other.node()).into();
        }
        let mut total = Self::number(graph, 0, width);
        for ours in (0..width).step_by(DIGIT) {
            for theirs in (0..width - ours).step_by(DIGIT) {
                let [a, b] = [(self, ours), (other, theirs)]
                    .map(|(whole, lowest)| whole.slice(graph, lowest, DIGIT).resized(graph, LIMB));
                let partial = a.product(graph, &b).resized(graph, width);
                let placed = partial.moved(graph, Operator::ShiftLeft, ours + theirs);
                total = total.sum(graph, Operator::Add, &placed);
            }
        }
        total
    }

    /// Shifted by a constant.
    fn moved(&self, graph: &mut Graph, direction: Operator, places: usize) -> Self {
        let width = self.width(graph);
        let places = places.min(width);
        if direction == Operator::ShiftRight {
            return self.slice(graph, places, width);
        }
        let parts = [Self::number(graph, 0, places).0, self.0.clone()].concat();
        Self::gather(graph, &parts, 0, width)
    }

    fn shifted(&self, graph: &mut Graph, direction: Operator, count: &Self) -> Self {
        let (width, count_width) = (self.width(graph), count.width(graph));
        if let Some(&[places]) = count.values(graph).as_deref() {
            return self.moved(graph, direction, places.min(mask(31)) as usize);
        }
        // The machine shifts one limb by the count's low six bits. Each other bit is a stage.
        let (mut result, mut done) = (self.clone(), 0);
        if width <= LIMB {
            done = count_width.min(LIMB.ilog2() as usize);
            let low = count.resized(graph, done).node();
            result = graph.binary(direction, self.node(), low).into();
        }
        for bit in done..count_width {
            let select = count.slice(graph, bit, 1).node();
            let moved = result.moved(graph, direction, 1 << bit.min(31));
            result = Self::mux(graph, select, &moved, &result);
        }
        result
    }
}
