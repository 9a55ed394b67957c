//! Random expressions over every operator, by rust-hdl's `Bits`, Icarus and the native engine.

use std::collections::BTreeSet;

use rust_hdl::prelude::ast::{
    VerilogExpression as Tree, VerilogOp as Op, VerilogOpUnary as Unary, VerilogStatement,
};
use rust_hdl::prelude::*;
use softfx2::internals::modules;

use super::icarus::{Port, simulate};
use crate::native::Compiled;
use crate::support::random::{Random, scaled};

/// The last is beyond 32, where rust-hdl changes its representation.
const WIDTHS: [usize; 6] = [1, 3, 8, 16, 32, 40];
const OPERATORS: usize = 27;

/// Runs `$body` with one of `WIDTHS` as the constant `$width`.
macro_rules! with_any_width {
    ($random:expr, $width:ident => $body:expr) => {
        with_any_width!(@ $random, $width, $body, 1 3 8 16 32 40)
    };
    (@ $random:expr, $width:ident, $body:expr, $($each:literal)*) => {
        match $random.pick(&WIDTHS) {
            $($each => { const $width: usize = $each; $body })*
            _ => unreachable!(),
        }
    };
}

/// Two inputs of each width, and a kernel that is given as a tree.
#[derive(LogicBlock, Default)]
struct Subject {
    in1: [Signal<In, Bits<1>>; 2],
    in3: [Signal<In, Bits<3>>; 2],
    in8: [Signal<In, Bits<8>>; 2],
    in16: [Signal<In, Bits<16>>; 2],
    in32: [Signal<In, Bits<32>>; 2],
    in40: [Signal<In, Bits<40>>; 2],
    results: Vec<Signal<Out, Bits<40>>>,
    _kernel: Vec<VerilogStatement>,
}

impl Logic for Subject {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(self._kernel.clone())
    }
}

type Evaluate<T> = Box<dyn Fn(&[u64]) -> T>;

/// An expression as `#[hdl_gen]` would give it, and as Rust would compute it from the inputs.
struct Expression<T>(Box<Tree>, Evaluate<T>);

fn expression<T>(tree: Tree, evaluate: impl Fn(&[u64]) -> T + 'static) -> Expression<T> {
    Expression(Box::new(tree), Box::new(evaluate))
}

fn literal(value: u64) -> Box<Tree> {
    Box::new(Tree::Literal(value.into()))
}

/// A value of `width` bits that is often at an end of the range.
fn value(random: &mut Random, width: usize) -> u64 {
    let any = random.range(0..=(1 << width) - 1) as u64;
    random.pick(&[any, any, any, any >> (width / 2), 0, 1, u64::MAX]) & ((1 << width) - 1)
}

struct Generator {
    random: Random,
    used: BTreeSet<&'static str>,
}

impl Generator {
    fn binary<A: 'static, B: 'static, T: 'static>(
        &mut self,
        (name, operator): (&'static str, Op),
        Expression(left, a): Expression<A>,
        Expression(right, b): Expression<B>,
        apply: fn(A, B) -> T,
    ) -> Expression<T> {
        self.used.insert(name);
        expression(Tree::Binary(left, operator, right), move |inputs| apply(a(inputs), b(inputs)))
    }

    fn number(&mut self, width: usize) -> Expression<u64> {
        let number = value(&mut self.random, width);
        expression(*literal(number), move |_| number)
    }

    fn vector<const N: usize>(&mut self, depth: usize) -> Expression<Bits<N>> {
        if depth == 0 || self.random.one_in(8) {
            let which = self.random.range(0..=1);
            let at = 2 * WIDTHS.iter().position(|width| *width == N).unwrap() + which;
            return expression(Tree::Signal(format!("in{N}[{which}]")), move |inputs| {
                bits(inputs[at])
            });
        }
        let depth = depth - 1;
        macro_rules! binary {
            ($symbol:tt, $operator:ident, $right:expr) => {{
                let (left, right) = (self.vector::<N>(depth), $right);
                self.binary((stringify!($symbol), Op::$operator), left, right, |a, b| a $symbol b)
            }};
        }
        match self.random.range(0..=16) {
            0 => binary!(+, Add, self.vector::<N>(depth)),
            1 => binary!(-, Sub, self.vector::<N>(depth)),
            2 => binary!(&, BitAnd, self.vector::<N>(depth)),
            3 => binary!(|, BitOr, self.vector::<N>(depth)),
            4 => binary!(^, BitXor, self.vector::<N>(depth)),
            5 => binary!(-, Sub, self.number(N)),
            6 => binary!(|, BitOr, self.number(N)),
            7 => binary!(+, Add, self.bit(depth)),
            8 => binary!(<<, Shl, self.vector::<3>(depth)),
            9 => binary!(>>, Shr, self.vector::<3>(depth)),
            10 => binary!(<<, Shl, self.number(4)),
            11 => binary!(>>, Shr, self.number(4)),
            12 => {
                self.used.insert("!");
                let Expression(inner, a) = self.vector::<N>(depth);
                expression(Tree::Unary(Unary::Not, inner), move |inputs| !a(inputs))
            }
            13 => self.replaced(depth),
            14 => self.product(depth),
            _ => with_any_width!(self.random, M => self.resized::<N, M>(depth)),
        }
    }

    fn product<const N: usize>(&mut self, depth: usize) -> Expression<Bits<N>> {
        let (left, right) = (self.vector::<16>(depth), self.vector::<16>(depth));
        let Expression(product, a) = self.binary(("*", Op::Mul), left, right, |a, b| a * b);
        expression(Tree::Cast(product, N), move |inputs| bit_cast::<N, 32>(a(inputs)))
    }

    fn resized<const N: usize, const M: usize>(&mut self, depth: usize) -> Expression<Bits<N>> {
        let Expression(whole, a) = self.vector::<M>(depth);
        if self.random.one_in(2) {
            self.used.insert("bit_cast");
            return expression(Tree::Cast(whole, N), move |inputs| bit_cast::<N, M>(a(inputs)));
        }
        let Expression(lowest, at) = self.position::<M>(depth, ["get_bits", "variable get_bits"]);
        expression(Tree::Slice(whole, N, lowest), move |inputs| a(inputs).get_bits::<N>(at(inputs)))
    }

    fn replaced<const N: usize>(&mut self, depth: usize) -> Expression<Bits<N>> {
        let (Expression(whole, a), Expression(bit, b)) = (self.vector::<N>(depth), self.bit(depth));
        let Expression(index, at) =
            self.position::<N>(depth, ["replace_bit", "variable replace_bit"]);
        let evaluate = move |inputs: &[u64]| a(inputs).replace_bit(at(inputs), b(inputs));
        expression(Tree::IndexReplace(whole, index, bit), evaluate)
    }

    /// The number of one of `N` bits: fixed, or computed.
    fn position<const N: usize>(
        &mut self,
        depth: usize,
        names: [&'static str; 2],
    ) -> Expression<usize> {
        if N >= 8 && self.random.one_in(2) {
            self.used.insert(names[1]);
            let Expression(index, a) = self.vector::<3>(depth);
            // A method can follow an operator only after brackets.
            return expression(Tree::Paren(index), move |inputs| a(inputs).index());
        }
        self.used.insert(names[0]);
        let index = self.random.range(0..=N - 1);
        expression(*literal(index as u64), move |_| index)
    }

    fn bit(&mut self, depth: usize) -> Expression<bool> {
        if depth > 0 && self.random.one_in(4) {
            let (left, right) = (self.bit(depth - 1), self.bit(depth - 1));
            return match self.random.one_in(2) {
                true => self.binary(("&&", Op::LogicalAnd), left, right, |a, b| a && b),
                false => self.binary(("||", Op::LogicalOr), left, right, |a, b| a || b),
            };
        }
        with_any_width!(self.random, M => self.test::<M>(depth.saturating_sub(1)))
    }

    fn test<const N: usize>(&mut self, depth: usize) -> Expression<bool> {
        let left = self.vector::<N>(depth);
        macro_rules! compare {
            ($symbol:tt, $operator:ident, $right:expr) => {{
                let right = $right;
                self.binary((stringify!($symbol), Op::$operator), left, right, |a, b| a $symbol b)
            }};
        }
        macro_rules! reduce {
            ($method:ident, $operator:ident) => {{
                self.used.insert(stringify!($method));
                let Expression(inner, a) = left;
                expression(Tree::Unary(Unary::$operator, inner), move |inputs| a(inputs).$method())
            }};
        }
        match self.random.range(0..=11) {
            0 => compare!(==, Eq, self.vector::<N>(depth)),
            1 => compare!(!=, Ne, self.vector::<N>(depth)),
            2 => compare!(<, Lt, self.vector::<N>(depth)),
            3 => compare!(<=, Le, self.vector::<N>(depth)),
            4 => compare!(>, Gt, self.vector::<N>(depth)),
            5 => compare!(>=, Ge, self.vector::<N>(depth)),
            6 => compare!(==, Eq, self.number(N)),
            7 => compare!(<, Lt, self.number(N)),
            8 => reduce!(all, All),
            9 => reduce!(any, Any),
            10 => reduce!(xor, Xor),
            _ => {
                let Expression(whole, a) = left;
                let Expression(index, at) =
                    self.position::<N>(depth, ["get_bit", "variable get_bit"]);
                expression(Tree::Index(whole, index), move |inputs| a(inputs).get_bit(at(inputs)))
            }
        }
    }

    fn any<const N: usize>(&mut self) -> Expression<u64> {
        let Expression(tree, a) = self.vector::<N>(4);
        expression(Tree::Cast(tree, 40), move |inputs| a(inputs).to_u64())
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn random_expressions_mean_the_same_in_verilog() {
    check_against_rust_hdl(|subject, inputs, outputs, rows| {
        simulate(&modules(subject, "block", &[]).unwrap(), inputs, outputs, rows)
    });
}

#[test]
fn random_expressions_mean_the_same_on_the_native_engine() {
    check_against_rust_hdl(|subject, inputs, outputs, rows| {
        let mut native = Compiled::new(subject, None).unwrap();
        let results = |row: &Vec<u64>| {
            let name = |(port, _): &Port| port.replace('_', ".");
            inputs.iter().zip(row).for_each(|(port, &value)| native.set(&name(port), &[value]));
            native.simulation.settle().unwrap();
            outputs.iter().map(|port| native.get(&name(port))[0]).collect()
        };
        rows.iter().map(results).collect()
    });
}

/// `run` gives the outputs of a block for each row of inputs.
fn check_against_rust_hdl(run: impl Fn(&Subject, &[Port], &[Port], &[Vec<u64>]) -> Vec<Vec<u64>>) {
    let mut generator = Generator { random: Random::new("expressions"), used: BTreeSet::new() };
    let inputs: Vec<Port> = WIDTHS
        .iter()
        .flat_map(|&width| [0, 1].map(|which| (format!("in{width}_{which}"), width)))
        .collect();
    for _ in 0..scaled(10) {
        let expressions: Vec<_> = (0..300)
            .map(|_| with_any_width!(generator.random, N => generator.any::<N>()))
            .collect();
        let mut subject = Subject::default();
        let mut outputs = Vec::new();
        for (index, Expression(tree, _)) in expressions.iter().enumerate() {
            let target = Tree::Signal(format!("results[{index}]$next"));
            subject._kernel.push(VerilogStatement::Assignment(target, (**tree).clone()));
            subject.results.push(Signal::default());
            outputs.push((format!("results_{index}"), 40));
        }
        let row =
            |_| inputs.iter().map(|(_, width)| value(&mut generator.random, *width)).collect();
        let rows: Vec<Vec<u64>> = (0..24).map(row).collect();

        let found = run(&subject, &inputs, &outputs, &rows);
        assert_eq!(found.len(), rows.len());
        for (row, results) in rows.iter().zip(found) {
            for (Expression(tree, evaluate), result) in expressions.iter().zip(results) {
                assert_eq!(result, evaluate(row), "{tree:?} of {row:x?}");
            }
        }
    }
    assert_eq!(generator.used.len(), OPERATORS, "{:?}", generator.used);
}
