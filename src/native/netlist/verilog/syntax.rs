//! The part of Verilog that cells are written in, as a tree.

use anyhow::{Context, Result, bail, ensure};

use super::tokens::tokens;

/// The widest number or variable.
pub const MAX_WIDTH: usize = 1 << 16;
const MAX_NESTING: usize = 200;

/// From the loosest to the tightest.
const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*"],
];
const UNARY: [&str; 6] = ["!", "~", "-", "&", "|", "^"];

#[derive(Clone, PartialEq)]
pub enum Expression {
    /// With no width it is an integer.
    Number {
        limbs: Vec<u64>,
        width: Option<usize>,
    },
    Name(String),
    /// A word of a memory, or a bit.
    Index(Box<Expression>, Box<Expression>),
    /// From the second down to the third.
    Range(Box<[Expression; 3]>),
    /// Highest part first, as many times as the first expression says.
    Concatenation(Option<Box<Expression>>, Vec<Expression>),
    Unary(&'static str, Box<Expression>),
    Binary(&'static str, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
}

pub enum Statement {
    Block(Vec<Statement>),
    Assign {
        target: Expression,
        value: Expression,
        is_blocking: bool,
    },
    If(Expression, Box<[Statement; 2]>),
    Case {
        subject: Expression,
        arms: Vec<(Vec<Expression>, Statement)>,
        default: Box<Statement>,
    },
    /// The start, the step and the body.
    For(Expression, Box<[Statement; 3]>),
}

pub struct Declaration {
    pub name: String,
    /// Neither an `integer` nor one bit has them.
    pub bits: Option<[Expression; 2]>,
    pub is_integer: bool,
    /// The addresses, if it is a memory.
    pub words: Option<[Expression; 2]>,
}

/// A process with no edges is combinational. `true` is a rising edge.
pub struct Process {
    pub edges: Vec<(bool, Expression)>,
    pub body: Statement,
}

/// The body of a module.
#[derive(Default)]
pub struct Module {
    pub declarations: Vec<Declaration>,
    pub initial: Vec<Statement>,
    pub processes: Vec<Process>,
}

impl Module {
    pub fn parse(text: &str) -> Result<Self> {
        let tokens = tokens(text)?;
        let (mut parser, mut module) = (Parser { rest: &tokens, depth: 0 }, Self::default());
        while !parser.rest.is_empty() {
            parser.item(&mut module)?;
        }
        Ok(module)
    }
}

struct Parser<'a> {
    rest: &'a [&'a str],
    depth: usize,
}

impl<'a> Parser<'a> {
    fn unexpected<T>(&self) -> Result<T> {
        ensure!(!self.rest.is_empty(), "its Verilog ends too soon");
        let place = self.rest[..self.rest.len().min(6)].join(" ");
        bail!("its Verilog has something that is not supported, at `{place}`")
    }

    fn takes(&mut self, token: &str) -> bool {
        let is_next = self.rest.first() == Some(&token);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn one_of(&mut self, tokens: &[&'static str]) -> Option<&'static str> {
        tokens.iter().copied().find(|token| self.takes(token))
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { self.unexpected() }
    }

    /// The next token, if it begins as `is_first` wants.
    fn word(&mut self, is_first: fn(char) -> bool) -> Option<&'a str> {
        let (word, rest) =
            self.rest.split_first().filter(|(word, _)| word.starts_with(is_first))?;
        self.rest = rest;
        Some(word)
    }

    fn name(&mut self) -> Result<String> {
        let is_name = self.rest.first() != Some(&"signed");
        match is_name.then(|| self.word(|first| first.is_alphabetic() || first == '_')).flatten() {
            Some(name) => Ok(name.replace('$', "_")),
            None => self.unexpected(),
        }
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Result<T>) -> Result<T> {
        ensure!(self.depth < MAX_NESTING, "its Verilog is nested over {MAX_NESTING} deep");
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn item(&mut self, module: &mut Module) -> Result<()> {
        match self.one_of(&["reg", "wire", "integer", "assign", "initial", "always", ";"]) {
            Some("assign") => {
                module.processes.push(Process { edges: Vec::new(), body: self.statement()? });
            }
            Some("initial") => module.initial.push(self.statement()?),
            Some("always") => {
                module.processes.push(Process { edges: self.edges()?, body: self.statement()? });
            }
            Some(";") => {}
            Some(kind) => self.declarations(kind, module)?,
            None => self.unexpected()?,
        }
        Ok(())
    }

    fn declarations(&mut self, kind: &str, module: &mut Module) -> Result<()> {
        let (bits, is_integer) = (self.range()?, kind == "integer");
        loop {
            let (name, words) = (self.name()?, self.range()?);
            if self.takes("=") {
                let (target, value) = (Expression::Name(name.clone()), self.expression()?);
                let body = Statement::Assign { target, value, is_blocking: true };
                match kind {
                    "wire" => module.processes.push(Process { edges: Vec::new(), body }),
                    _ => module.initial.push(body),
                }
            }
            module.declarations.push(Declaration { name, bits: bits.clone(), is_integer, words });
            if !self.takes(",") {
                return self.expect(";");
            }
        }
    }

    fn range(&mut self) -> Result<Option<[Expression; 2]>> {
        if !self.takes("[") {
            return Ok(None);
        }
        Ok(Some([self.expression_before(":")?, self.expression_before("]")?]))
    }

    fn edges(&mut self) -> Result<Vec<(bool, Expression)>> {
        self.expect("@")?;
        let mut edges = Vec::new();
        if self.takes("*") {
            return Ok(edges);
        }
        self.expect("(")?;
        while !(edges.is_empty() && self.takes("*")) {
            let Some(edge) = self.one_of(&["posedge", "negedge"]) else { return self.unexpected() };
            edges.push((edge == "posedge", self.operand()?));
            if self.one_of(&["or", ","]).is_none() {
                break;
            }
        }
        self.expect(")").map(|()| edges)
    }

    fn statement(&mut self) -> Result<Statement> {
        self.nested(|it| {
            Ok(match it.one_of(&["begin", "if", "case", "for", ";"]) {
                Some("begin") => {
                    let mut block = Vec::new();
                    while !it.takes("end") {
                        block.push(it.statement()?);
                    }
                    Statement::Block(block)
                }
                Some("if") => {
                    it.expect("(")?;
                    let (test, then) = (it.expression_before(")")?, it.statement()?);
                    let otherwise = it.takes("else").then(|| it.statement()).transpose()?;
                    Statement::If(test, Box::new([then, otherwise.unwrap_or(NOTHING)]))
                }
                Some("case") => it.case()?,
                Some("for") => {
                    it.expect("(")?;
                    let (start, test) = (it.assignment(";")?, it.expression_before(";")?);
                    Statement::For(test, Box::new([start, it.assignment(")")?, it.statement()?]))
                }
                Some(_) => NOTHING,
                None => it.assignment(";")?,
            })
        })
    }

    fn assignment(&mut self, end: &str) -> Result<Statement> {
        let start = self.rest;
        let target = self.operand()?;
        let Some(sign) = self.one_of(&["=", "<="]) else {
            self.rest = start;
            return self.unexpected();
        };
        Ok(Statement::Assign {
            target,
            value: self.expression_before(end)?,
            is_blocking: sign == "=",
        })
    }

    fn case(&mut self) -> Result<Statement> {
        self.expect("(")?;
        let (subject, mut arms, mut default) = (self.expression_before(")")?, Vec::new(), NOTHING);
        while !self.takes("endcase") {
            if self.takes("default") {
                self.takes(":");
                default = self.statement()?;
            } else {
                arms.push((self.list(":")?, self.statement()?));
            }
        }
        Ok(Statement::Case { subject, arms, default: Box::new(default) })
    }

    fn list(&mut self, end: &str) -> Result<Vec<Expression>> {
        let mut list = vec![self.expression()?];
        while self.takes(",") {
            list.push(self.expression()?);
        }
        self.expect(end).map(|()| list)
    }

    fn expression_before(&mut self, end: &str) -> Result<Expression> {
        let expression = self.expression()?;
        self.expect(end).map(|()| expression)
    }

    fn expression(&mut self) -> Result<Expression> {
        self.nested(|it| {
            let test = it.binary(0)?;
            if !it.takes("?") {
                return Ok(test);
            }
            Ok(Expression::Conditional([test, it.expression_before(":")?, it.expression()?].into()))
        })
    }

    fn binary(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = BINARY.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.one_of(operators) {
            left = Expression::Binary(operator, [left, self.binary(level + 1)?].into());
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        if let Some(text) = self.word(|first| first.is_ascii_digit() || first == '\'') {
            return number(text).with_context(|| format!("the number `{text}` is not supported"));
        } else if let Some(operator) = self.one_of(&UNARY) {
            return Ok(Expression::Unary(operator, self.nested(Self::operand)?.into()));
        } else if self.takes("(") {
            return self.expression_before(")");
        } else if self.takes("{") {
            return self.concatenation();
        }
        let mut value = Expression::Name(self.name()?);
        while self.takes("[") {
            let index = self.expression()?;
            value = match self.takes(":") {
                true => Expression::Range([value, index, self.expression()?].into()),
                false => Expression::Index(value.into(), index.into()),
            };
            self.expect("]")?;
        }
        Ok(value)
    }

    fn concatenation(&mut self) -> Result<Expression> {
        let first = self.expression()?;
        if self.takes("{") {
            let parts = self.list("}")?;
            return self.expect("}").map(|()| Expression::Concatenation(Some(first.into()), parts));
        }
        let mut parts = vec![first];
        match self.takes(",") {
            true => parts.extend(self.list("}")?),
            false => self.expect("}")?,
        }
        Ok(Expression::Concatenation(None, parts))
    }
}

const NOTHING: Statement = Statement::Block(Vec::new());

/// A number whose digits are neither `x` nor `z`.
fn number(text: &str) -> Option<Expression> {
    let (width, radix, digits) = match text.split_once('\'') {
        None => (None, 10, text),
        Some((width, rest)) => {
            let (base, digits) = rest.split_at_checked(1)?;
            let radix = [2, 8, 10, 16]["bodh".find(&base.to_ascii_lowercase())?];
            let width = if width.is_empty() { 32 } else { width.parse().ok()? };
            (Some((1..=MAX_WIDTH).contains(&width).then_some(width)?), radix, digits)
        }
    };
    let mut limbs = vec![0; width.unwrap_or(1).div_ceil(64)];
    for digit in digits.chars().filter(|&digit| digit != '_') {
        let mut carry = u128::from(digit.to_digit(radix)?);
        for limb in &mut limbs {
            carry += u128::from(*limb) * u128::from(radix);
            (*limb, carry) = (carry as u64, carry >> 64);
        }
    }
    let fits = width.is_some() || digits.replace('_', "").parse::<i32>().is_ok();
    (fits && !digits.is_empty()).then_some(Expression::Number { limbs, width })
}
