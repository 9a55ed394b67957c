//! Reads the SDF that nextpnr writes, which has one entry on each line.

use anyhow::{Context, Result, ensure};

use super::graph::{Delay, Graph, pin};

pub fn read(text: &str) -> Result<Graph> {
    ensure!(text.contains("(TIMESCALE 1ps)"), "it is no SDF in ps");
    ensure!(text.matches('(').count() == text.matches(')').count(), "it is cut short");
    let (mut graph, mut cell) = (Graph::default(), String::new());
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.replace(['(', ')'], " ").replace('\\', "");
        let words: Vec<_> = line.split_whitespace().collect();
        add(&mut graph, &mut cell, &words).with_context(|| format!("line {number} is faulty"))?;
    }
    Ok(graph)
}

fn add(graph: &mut Graph, cell: &mut String, words: &[&str]) -> Option<()> {
    match *words {
        ["INSTANCE", name] => *cell = name.into(),
        ["INTERCONNECT", from, to, rise, fall] => graph.wire(from, to, delay(&[rise, fall])?),
        ["IOPATH", from, to, rise, fall] => {
            let is_register = from.starts_with("CLK") && !to.starts_with("CLK");
            let add = if is_register { Graph::launch } else { Graph::connect };
            add(graph, &pin(cell, from), &pin(cell, to), delay(&[rise, fall])?);
        }
        ["SETUPHOLD", _, data, _, clock, setup, hold] => {
            graph.check(&pin(cell, data), &pin(cell, clock), delay(&[setup])?, delay(&[hold])?);
        }
        ["INTERCONNECT" | "IOPATH" | "SETUPHOLD", ..] => return None,
        _ => {}
    }
    Some(())
}

/// The extremes of some triples `min:typical:max`.
fn delay(triples: &[&str]) -> Option<Delay> {
    let numbers = triples.iter().flat_map(|triple| triple.split(':'));
    let numbers: Vec<i32> = numbers.map(|it| it.parse().ok()).collect::<Option<_>>()?;
    Some(Delay::new(*numbers.iter().min()?, *numbers.iter().max()?))
}
