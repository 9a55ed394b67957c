//! The built-in boards' pin-outs, as the Markdown that `docs/boards.md` holds.

use super::file::{Active, Board, ClockSource};
use super::flow;

/// A section for each built-in board.
pub fn pinouts() -> String {
    Board::built_in().iter().map(section).collect::<Vec<_>>().join("\n")
}

fn section(board: &Board) -> String {
    let mut lines = vec![format!("### {}\n\n{}.\n", &*board.name, &*board.description)];
    lines.extend(["| Item | Value |".into(), "|---|---|".into()]);
    lines.extend(facts(board).iter().map(|(item, value)| format!("| {item} | {value} |")));
    lines.push("\nTo program it (untried):\n".into());
    lines.extend(programming(board));
    lines.extend([
        "\n| Connector | Contact | FPGA pin | FX2 pin |".into(),
        "|---|---|---|---|".into(),
    ]);
    for connector in &board.connectors {
        for (fx2, contact) in connector.contacts() {
            let names = [std::slice::from_ref(&fx2.name), &fx2.aliases].concat().join(" / ");
            let cells = [&connector.name, &contact.label, &**contact.pin.get_ref(), &names];
            lines.push(format!("| {} |", cells.join(" | ")));
        }
    }
    lines.join("\n") + "\n"
}

fn facts(board: &Board) -> Vec<(&'static str, String)> {
    let (oscillator, phy) = (&board.oscillator, &board.phy);
    let source = if phy.clock_from == ClockSource::Fpga { "FPGA" } else { "PHY" };
    let active = if phy.reset_active == Active::High { "high" } else { "low" };
    let mut facts = vec![
        ("Part", board.part.number().into()),
        (
            "Oscillator",
            format!("{} MHz on {}", oscillator.mhz.get_ref(), &**oscillator.pin.get_ref()),
        ),
        ("PHY", format!("clock from the {source}, reset active {active}")),
    ];
    if let Some(leds) = &board.leds {
        let each = leds.wired().map(|(meaning, pin)| format!("`{meaning}` {}", &**pin.get_ref()));
        facts.push(("LEDs", each.collect::<Vec<_>>().join(", ")));
    }
    facts
}

/// The steps that load a bitstream, as a numbered list.
fn programming(board: &Board) -> Vec<String> {
    let bitstream = format!("build/{}/{}", &*board.name, board.bitstream_file());
    let command = flow::program_command(board, &bitstream).map(|line| format!("Run `{line}`."));
    let [before, after] = [&board.before_program, &board.after_program]
        .map(|steps| steps.iter().map(|it| it.to_string()));
    let steps = before.chain(command).chain(after);
    (1..).zip(steps).map(|(number, step)| format!("{number}. {step}")).collect()
}
