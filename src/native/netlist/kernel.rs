//! The export's lowered kernels as nodes.

use anyhow::Result;

use super::Trigger;
use super::flatten::{Flattening, Pending, Place};
use super::graph::Node;
use super::vector::Vector;
use crate::export::lowered::{Form, Role, Statement, Value, filter};

/// What the statements so far have given the net that is being followed.
type Assigned = Option<Vector>;

impl Flattening {
    pub(super) fn kernel_net(&mut self, place: Place, kernel: &[Statement]) -> Result<Vector> {
        let net = &self.instances[place.instance].nets[place.net];
        let (value, width) = (net.value.to_u64_digits(), net.width);
        match net.role {
            Role::Parameter => Ok(Vector::constant(&mut self.netlist.graph, value, width)),
            Role::Register => {
                self.pending.push(Pending::Register(place));
                Ok(self.register(place, &value))
            }
            _ => {
                let assigned = self.run(place, &filter(kernel, &|net| net == place.net), None)?;
                Ok(assigned.expect("the export has checked that every path assigns it"))
            }
        }
    }

    pub(super) fn clock_register(&mut self, place: Place) -> Result<()> {
        let mut nets = self.instances[place.instance].nets.all.iter().enumerate();
        let inputs = nets.find_map(|(id, net)| match net.role {
            Role::Next { register, clock } if register == place.net => Some([id, clock]),
            _ => None,
        });
        let [next, clock] =
            inputs.expect("a register has inputs").map(|net| Place { net, ..place });
        let (register, next, clock) = (self.value(place)?, self.value(next)?, self.value(clock)?);
        self.update(Trigger::Edge(self.netlist.graph.high(clock.node())), &register, &next);
        Ok(())
    }

    /// `block` assigns only the net at `place`.
    pub(super) fn run(
        &mut self,
        place: Place,
        block: &[Statement],
        mut value: Assigned,
    ) -> Result<Assigned> {
        for statement in block {
            let operand = self.operand(place, statement.parts().0, &value)?;
            value = match statement {
                Statement::Assign(..) => Some(operand),
                Statement::If { then, otherwise, .. } => {
                    let then = self.run(place, then, value.clone())?;
                    let otherwise = self.run(place, otherwise, value)?;
                    self.either(operand.node(), then, otherwise)
                }
                Statement::Case { arms, otherwise, .. } => {
                    let mut chosen = self.run(place, otherwise, value.clone())?;
                    for (label, arm) in arms.iter().rev() {
                        let label = self.operand(place, label, &value)?;
                        let is_chosen = operand.binary(&mut self.netlist.graph, "==", &label);
                        let arm = self.run(place, arm, value.clone())?;
                        chosen = self.either(is_chosen.node(), arm, chosen);
                    }
                    chosen
                }
            };
        }
        Ok(value)
    }

    /// A side that has assigned nothing does not matter: a later statement will.
    fn either(&mut self, select: Node, then: Assigned, otherwise: Assigned) -> Assigned {
        match (then, otherwise) {
            (Some(a), Some(b)) => Some(Vector::mux(&mut self.netlist.graph, select, &a, &b)),
            (a, b) => a.or(b),
        }
    }

    pub(super) fn operand(
        &mut self,
        place: Place,
        value: &Value,
        assigned: &Assigned,
    ) -> Result<Vector> {
        let net = |it: &mut Self, net| match assigned {
            Some(assigned) if net == place.net => Ok(assigned.clone()),
            _ => it.value(Place { net, ..place }),
        };
        let part = |it: &mut Self, part| it.operand(place, part, assigned);
        Ok(match &value.form {
            Form::Constant { value: number, .. } => {
                Vector::constant(&mut self.netlist.graph, number.iter_u64_digits(), value.width)
            }
            Form::Net { id, lowest, .. } => {
                net(self, *id)?.slice(&mut self.netlist.graph, *lowest, value.width)
            }
            Form::Pick { id, index } => {
                let (whole, index) = (net(self, *id)?, part(self, index)?);
                let graph = &mut self.netlist.graph;
                whole.binary(graph, ">>", &index).resized(graph, 1)
            }
            Form::Concatenation(parts) => {
                let parts: Result<Vec<_>> = parts.iter().map(|it| part(self, it)).collect();
                Vector::concatenation(&mut self.netlist.graph, parts?)
            }
            Form::Unary("~", operand) => part(self, operand)?.not(&mut self.netlist.graph),
            Form::Unary(operator, operand) => {
                part(self, operand)?.reduced(&mut self.netlist.graph, operator).into()
            }
            Form::Binary(operator, left, right) => {
                let (left, right) = (part(self, left)?, part(self, right)?);
                left.binary(&mut self.netlist.graph, operator, &right)
            }
        })
    }
}
