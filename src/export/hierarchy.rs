//! The tree of blocks, as rust-hdl's probe shows it.

use rust_hdl::prelude::{
    Atom, AtomKind, Bit, Block, DFF, Logic, Probe, TypeDescriptor, Verilog, VerilogLiteral,
};

use super::documentation::Documented;

/// A signal or a constant.
pub struct Member {
    /// As kernels spell it, with `$` between the parts.
    pub path: String,
    pub kind: AtomKind,
    pub descriptor: TypeDescriptor,
    pub value: VerilogLiteral,
}

/// One instance of a block.
#[derive(Default)]
pub struct Scope {
    pub name: String,
    pub members: Vec<Member>,
    pub children: Vec<Scope>,
    pub hdl: Verilog,
    pub documented: Option<&'static Documented>,
    /// It is not the project's own.
    pub is_users: bool,
    is_flip_flop: bool,
    fields: Vec<String>,
    /// The interfaces that the probe is inside.
    namespace: Vec<String>,
}

impl Scope {
    pub fn of(block: &dyn Block, name: &str) -> Self {
        let mut walk = Walk(vec![Self::default()]);
        block.accept(name, &mut walk);
        walk.0.swap_remove(0).children.pop().unwrap_or_default()
    }

    /// As [`of`](Self::of), for a user's block. What is outside a chip may only look like our own.
    pub fn of_users(block: &dyn Block, name: &str) -> Self {
        let mut top = Self::of(block, name);
        top.disown();
        top
    }

    fn disown(&mut self) {
        if !self.is_chip() {
            (self.documented, self.is_users) = (None, true);
            self.children.iter_mut().for_each(Self::disown);
        }
    }

    fn is_chip(&self) -> bool {
        self.documented.is_some_and(|it| it.name == "Softfx2")
    }

    /// The path below this block of each chip, with a dot after each part.
    pub fn chips(&self) -> Vec<String> {
        let below = |child: &Self| {
            let name = child.name.replace('$', ".");
            child.chips().into_iter().map(move |path| format!("{name}.{path}"))
        };
        if self.is_chip() {
            vec![String::new()]
        } else {
            self.children.iter().flat_map(below).collect()
        }
    }

    /// Is this rust-hdl's `DFF`?
    pub fn is_flip_flop(&self) -> bool {
        self.is_flip_flop
    }

    /// It has a `DFF`'s ports, and the very Verilog that rust-hdl writes for one with its value.
    fn resembles_flip_flop(&self) -> bool {
        let model = DFF::<Bit>::default();
        let (Verilog::Custom(own), Verilog::Custom(usual)) = (&self.hdl, model.hdl()) else {
            return false;
        };
        let [_, q, _] = &self.members[..] else { return false };
        let usual = usual.replace(&format!("{:x}", model.q.verilog()), &format!("{:x}", q.value));
        self.fields == ["d", "q", "clock"] && *own == usual
    }

    /// Has a kernel, rather than Verilog of its own.
    pub fn is_translated(&self) -> bool {
        matches!(self.hdl, Verilog::Combinatorial(_))
    }

    /// The comment on the field that `path` begins with. An array has it on its first element.
    pub fn doc(&self, path: &str) -> &'static str {
        let field = path.strip_suffix("$0").unwrap_or(path);
        self.documented.map_or("", |documented| documented.field(field))
    }

    /// Notes a field, and returns its path.
    fn enter(&mut self, name: &str) -> String {
        let field = name.split('$').next().unwrap_or(name);
        if self.namespace.is_empty() && self.fields.last().is_none_or(|last| last != field) {
            self.fields.push(field.to_owned());
        }
        [&self.namespace[..], &[name.to_owned()]].concat().join("$")
    }
}

/// The scopes that the probe is inside, below one that receives the result.
struct Walk(Vec<Scope>);

impl Walk {
    fn current(&mut self) -> &mut Scope {
        self.0.last_mut().expect("the outermost scope is never left")
    }
}

impl Probe for Walk {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let name = self.current().enter(name);
        self.0.push(Scope { name, hdl: node.hdl(), ..Scope::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.current().enter(name);
        self.current().namespace.push(name.to_owned());
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let path = self.current().enter(name);
        let (kind, descriptor, value) = (signal.kind(), signal.descriptor(), signal.verilog());
        self.current().members.push(Member { path, kind, descriptor, value });
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.current().namespace.pop();
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        if let Some(mut scope) = self.0.pop() {
            scope.documented = Documented::with_fields(&scope.fields);
            scope.is_flip_flop = scope.resembles_flip_flop();
            self.current().children.push(scope);
        }
    }
}
