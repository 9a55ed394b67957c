//! Follows each output back through the hierarchy, so that logic which nothing reads is left out.

use std::rc::Rc;

use anyhow::{Context, Result, bail};
use rust_hdl::prelude::Verilog;

use super::coverage::Points;
use super::mutation::{Change, Mutant, Sites};
use super::probes::Probes;
use super::vector::{Vector, limb_widths};
use super::verilog::Cell;
use super::{Netlist, Port, Register, Target, Trigger, Update};
use crate::export::lowered::{self, NamedConstants, NetId, Nets, Role, Scope, Statement};

/// A net of one instance. The variables of a cell are numbered after its nets.
#[derive(Clone, Copy)]
pub struct Place {
    pub instance: usize,
    pub net: NetId,
}

#[derive(Clone, Default)]
enum Progress {
    #[default]
    Unvisited,
    /// Its drivers are being followed. It has a stand-in once they have led back to it.
    Open(Option<Vector>),
    Known(Vector),
}

#[derive(Clone)]
pub enum Body {
    Kernel(Rc<[Statement]>),
    Cell(Rc<Cell>),
}

pub struct Instance {
    pub path: String,
    pub nets: Rc<Nets>,
    pub body: Body,
    /// For a net that is driven from outside, the other end of its port.
    sources: Vec<Option<Place>>,
    progress: Vec<Progress>,
}

/// State whose updates are still to be followed.
pub enum Pending {
    Register(Place),
    Process { instance: usize, process: usize },
}

#[derive(Default)]
pub struct Flattening {
    pub netlist: Netlist,
    pub instances: Vec<Instance>,
    pub pending: Vec<Pending>,
    /// The path of the chip in a user's block, with its last dot.
    pub chip: Option<String>,
    mutant: Option<Mutant>,
}

impl Netlist {
    /// # Errors
    ///
    /// If the export would refuse a block, or its Verilog is beyond what [`Cell`] reads.
    pub fn of(
        top: &Scope,
        constants: &NamedConstants,
        probes: &Probes,
        mutant: Option<&Mutant>,
    ) -> Result<Self> {
        let mut flattening = Flattening::of(top, constants, mutant)?;
        let nets = Rc::clone(&flattening.instances[0].nets);
        for (id, net) in nets.all.iter().enumerate().filter(|(_, net)| net.role == Role::Output) {
            let limbs = flattening.value(Place { instance: 0, net: id })?.0;
            flattening.netlist.outputs.push(Port { name: net.path.clone(), limbs });
        }
        flattening.add_probes(probes)?;
        while let Some(pending) = flattening.pending.pop() {
            match pending {
                Pending::Register(place) => flattening.clock_register(place)?,
                Pending::Process { instance, process } => {
                    let context = cannot_simulate(&flattening.instances[instance].path);
                    flattening.clock_process(instance, process).context(context)?;
                }
            }
        }
        Ok(flattening.netlist)
    }

    /// The name and the width of each signal that can be probed.
    pub fn signals(top: &Scope, constants: &NamedConstants) -> Result<Vec<(String, usize)>> {
        Ok(Flattening::of(top, constants, None)?.signals())
    }

    /// Every point of coverage that constants do not rule out.
    pub fn points(top: &Scope, constants: &NamedConstants) -> Result<Points> {
        Flattening::of(top, constants, None)?.possible_points()
    }

    /// Every mutant of `top`, and what it changes in words.
    pub fn mutants(top: &Scope, constants: &NamedConstants) -> Result<Vec<(Mutant, String)>> {
        let mut all = Vec::new();
        for Instance { path, nets, body, .. } in Flattening::of(top, constants, None)?.instances {
            let Body::Kernel(kernel) = body else { continue };
            for change in Change::ALL {
                let found = Sites::visit(&mut kernel.to_vec(), &nets, change, None).found;
                let mutant = |(site, words)| (Mutant { block: path.clone(), change, site }, words);
                all.extend(found.into_iter().enumerate().map(mutant));
            }
        }
        Ok(all)
    }
}

impl Flattening {
    fn of(top: &Scope, constants: &NamedConstants, mutant: Option<&Mutant>) -> Result<Self> {
        let chip = top.chips().into_iter().next().filter(|_| top.is_users);
        let mut flattening = Self { chip, mutant: mutant.cloned(), ..Self::default() };
        flattening.instantiate(top, top.name.clone(), constants)?;
        let nets = Rc::clone(&flattening.instances[0].nets);
        for (id, net) in nets.all.iter().enumerate().filter(|(_, net)| net.role == Role::Input) {
            let graph = &mut flattening.netlist.graph;
            let limbs: Vec<_> = limb_widths(net.width).map(|width| graph.state(width)).collect();
            flattening.instances[0].progress[id] = Progress::Known(Vector(limbs.clone()));
            flattening.netlist.inputs.push(Port { name: net.path.clone(), limbs });
        }
        Ok(flattening)
    }

    fn instantiate(
        &mut self,
        scope: &Scope,
        path: String,
        constants: &NamedConstants,
    ) -> Result<usize> {
        let (nets, body) =
            self.read(scope, &path, constants).with_context(|| cannot_simulate(&path))?;
        let variables = if let Body::Cell(cell) = &body { cell.variable_count() } else { 0 };
        let (instance, nets) = (self.instances.len(), Rc::new(nets));
        if let Body::Cell(cell) = &body {
            self.await_processes(instance, cell);
        }
        self.instances.push(Instance {
            path: path.clone(),
            nets: Rc::clone(&nets),
            body,
            sources: vec![None; nets.all.len()],
            progress: vec![Progress::Unvisited; nets.all.len() + variables],
        });
        for child in scope.children.iter().filter(|child| !child.is_flip_flop()) {
            let child_path = format!("{path}.{}", child.name.replace('$', "."));
            let inner = self.instantiate(child, child_path, constants)?;
            let inner_nets = Rc::clone(&self.instances[inner].nets);
            for port in &child.members {
                let outside = nets.signal(&format!("{}${}", child.name, port.path));
                let inside = inner_nets.signal(&port.path);
                for (&outside, &inside) in outside.into_iter().flatten().zip(inside.unwrap_or(&[]))
                {
                    let mut ends =
                        [Place { instance, net: outside }, Place { instance: inner, net: inside }];
                    if nets[outside].role == Role::ChildOutput {
                        ends.reverse();
                    }
                    self.instances[ends[1].instance].sources[ends[1].net] = Some(ends[0]);
                }
            }
        }
        Ok(instance)
    }

    fn read(
        &mut self,
        scope: &Scope,
        path: &str,
        constants: &NamedConstants,
    ) -> Result<(Nets, Body)> {
        let mut nets = Nets::of(scope)?;
        if let Some(net) = nets.all.iter().find(|net| net.role == Role::Bidirectional) {
            bail!("`{}` is bidirectional, and signals have only the levels 0 and 1", net.path);
        }
        let body = match &scope.hdl {
            Verilog::Combinatorial(kernel) => {
                let mut kernel = lowered::kernel(kernel, scope, &mut nets, constants)?;
                if let Some(mutant) = self.mutant.as_ref().filter(|it| it.block == path) {
                    Sites::visit(&mut kernel, &nets, mutant.change, Some(mutant.site));
                }
                Body::Kernel(kernel.into())
            }
            Verilog::Custom(text) => Body::Cell(
                Cell::read(
                    &lowered::cell_text(scope, text),
                    scope,
                    &nets,
                    &mut self.netlist.memories,
                )?
                .into(),
            ),
            Verilog::Empty => bail!("it has neither a kernel nor a body of Verilog"),
            _ => bail!("its logic is in a library outside the design"),
        };
        Ok((nets, body))
    }

    /// The value that the net or variable at `place` settles to.
    pub fn value(&mut self, place: Place) -> Result<Vector> {
        let Place { instance, net } = place;
        match self.instances[instance].progress[net].clone() {
            Progress::Known(value) | Progress::Open(Some(value)) => return Ok(value),
            Progress::Open(None) => {
                let stand_in = self.register(place, &[]);
                self.instances[instance].progress[net] = Progress::Open(Some(stand_in.clone()));
                return Ok(stand_in);
            }
            Progress::Unvisited => self.instances[instance].progress[net] = Progress::Open(None),
        }
        let Instance { sources, body, .. } = &self.instances[instance];
        let value = match (sources.get(net).copied().flatten(), body.clone()) {
            (Some(source), _) => self.value(source)?,
            (None, Body::Kernel(kernel)) => self.kernel_net(place, &kernel)?,
            (None, Body::Cell(cell)) => self.cell_net(place, &cell)?,
        };
        let progress = &mut self.instances[instance].progress[net];
        if let Progress::Open(Some(stand_in)) =
            std::mem::replace(progress, Progress::Known(value.clone()))
        {
            self.update(Trigger::Loop, &stand_in, &value);
        }
        Ok(value)
    }

    pub fn width(&self, place: Place) -> usize {
        let Instance { nets, body, .. } = &self.instances[place.instance];
        match (place.net.checked_sub(nets.all.len()), body) {
            (Some(variable), Body::Cell(cell)) => cell.width(variable),
            _ => nets[place.net].width,
        }
    }

    /// New flip-flops for what is at `place`. `initial` may lack limbs that are zero.
    pub fn register(&mut self, place: Place, initial: &[u64]) -> Vector {
        let width = self.width(place);
        let limb = |(index, width)| {
            let node = self.netlist.graph.state(width);
            let initial = initial.get(index).copied().unwrap_or(0);
            let block = self.instances[place.instance].path.clone();
            let name = self.name(place).filter(|_| index == 0);
            self.netlist.registers.push(Register { node, initial, block, name });
            node
        };
        Vector(limb_widths(width).enumerate().map(limb).collect())
    }

    /// `register` takes `value` at each `trigger`.
    pub fn update(&mut self, trigger: Trigger, register: &Vector, value: &Vector) {
        let enable = self.netlist.graph.constant(1, 1);
        for (&register, &value) in register.0.iter().zip(&value.0) {
            let target = Target::Register(register);
            self.netlist.updates.push(Update { trigger, enable, target, value });
        }
    }
}

pub fn cannot_simulate(path: &str) -> String {
    format!("cannot simulate the block `{path}`")
}
