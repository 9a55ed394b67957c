//! OpenSTA finds the same figure for each row of `pins.txt`, at each corner.

use std::collections::HashMap;

use super::liberty::{Translation, port, translate};
use super::{Build, FAST, SLOW};
use crate::support::folder::Folder;
use crate::support::tools::tool;

/// One period for all clocks. Each figure is this less a slack, or a slack itself.
const PERIOD_PS: f64 = 100_000.0;

const SCRIPT: &str = r#"
read_liberty routed.lib
read_verilog routed.v
link_design top
set_operating_conditions -analysis_type single
read_sdf routed.sdf
set sta_crpr_enabled 0

proc slack {row kind args} {
    foreach path [find_timing_paths -path_delay $kind {*}$args] {
        puts "row $row [expr {[$path slack] * 1e12}]"
    }
}

# A port has a clock only while it is asked about, so no path ends where it should not.
proc with {side clock port args} {
    set_${side}_delay -clock $clock 0 [get_ports $port]
    {*}$args
    # Older releases want a delay here too.
    if {[catch {unset_${side}_delay -clock $clock [get_ports $port]}]} {
        unset_${side}_delay -clock $clock 0 [get_ports $port]
    }
}

proc incoming {name port} {
    create_clock -name $name -period 100000 [get_ports $port]
}

proc outgoing {name source port} {
    create_clock -name ${name}_source -period 100000 [get_pins $source]
    create_generated_clock -name $name -add -master_clock ${name}_source -divide_by 1 \
        -source [get_pins $source] [get_ports $port]
}
"#;

struct Row {
    group: String,
    name: String,
    ps: [f64; 2],
}

/// The rows of `pins.txt`, and the steps of its delay lines.
fn table(text: &str) -> (Vec<Row>, HashMap<String, u32>) {
    let (mut rows, mut steps, mut group) = (Vec::new(), HashMap::new(), "");
    for line in text.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        match words[..] {
            [title, "fast", "slow", ..] | [title @ "delay", "lines", "steps"] => group = title,
            [bit, count] if group == "delay" => {
                _ = steps.insert(bit.into(), count.parse().unwrap())
            }
            [.., "no", "path"] => panic!("{line}"),
            [ref name @ .., fast, slow, _, _] if !group.is_empty() && line.starts_with("  ") => {
                let ps = [fast, slow].map(|ns| ns.parse::<f64>().unwrap() * 1000.0);
                rows.push(Row { group: group.into(), name: name.join(" "), ps });
            }
            _ => {}
        }
    }
    (rows, steps)
}

/// The shell's port for a pin of the data sheet.
fn bit(name: &str) -> String {
    let stem = name.trim_end_matches(char::is_numeric);
    let number = name[stem.len()..].parse().unwrap_or(0);
    match (stem, number) {
        ("FD", 0..8) => format!("pb{number}"),
        ("FD", _) => format!("pd{}", number - 8),
        ("GPIFADR", 0..8) => format!("pc{number}"),
        ("GPIFADR", _) => "pe7".into(),
        ("FIFOADR", _) => format!("pa{}", number + 4),
        ("SLRD", _) => "rdy0".into(),
        ("SLWR", _) => "rdy1".into(),
        ("SLOE", _) => "pa2".into(),
        ("PKTEND", _) => "pa6".into(),
        ("SLCS" | "FLAGD", _) => "pa7".into(),
        ("FLAGA", _) => "ctl0".into(),
        ("FLAGB", _) => "ctl1".into(),
        ("FLAGC", _) => "ctl2".into(),
        _ => name.to_lowercase(),
    }
}

/// How to ask OpenSTA for a row, and what its slack then means.
struct Query {
    /// Bits 0, 1 and 3 of IFCONFIG.
    mode: [Option<u8>; 3],
    commands: Vec<String>,
    figure: fn(f64) -> f64,
}

/// Returns none for SLCS# against a strobe, which OpenSTA would need a clock-gating check for.
fn query(index: usize, row: &Row, is_forwarded: bool) -> Option<Query> {
    let words: Vec<_> = row.name.split(' ').collect();
    let (mode, words) = match words[..] {
        ["slave" | "synchronous", "FIFO", ref rest @ ..] => ([Some(1), Some(1), Some(0)], rest),
        ["asynchronous", "FIFO", ref rest @ ..] => ([Some(1); 3], rest),
        ["GPIF", ref rest @ ..] => ([Some(0), Some(1), None], rest),
        _ => ([None; 3], &words[..]),
    };
    // The clock at the pad, and the one that the registers have.
    let clocks: &[[&str; 2]] = match (row.group.as_str(), words) {
        ("ulpi", _) if is_forwarded => &[["ulpi", "core"]],
        ("ulpi", _) => &[["ulpi", "ulpi"]],
        ("internal-ifclk", _) => &[["slower", "slower_source"], ["faster", "faster_source"]],
        ("external-ifclk", _) => &[["external", "external"]],
        (_, ["SLCS", "at", ..]) => return None,
        (_, [_, "at", "SLWR", _]) => &[["slwr", "slwr"]],
        _ => &[["slrd", "slrd"]],
    };
    let (input, output) = (|name| port("in", &bit(name)), |name| port("out", &bit(name)));
    let each = |command: &dyn Fn(&str, &str) -> String| {
        clocks.iter().map(|[pad, own]| command(pad, own)).collect()
    };
    let entering = |kind, name| {
        let input = input(name);
        each(&|pad, own| {
            format!(
                "with input {pad} {input} slack {index} {kind} -from {input} -rise_to [get_clocks {own}]"
            )
        })
    };
    let leaving = |kind, name| {
        let output = output(name);
        each(&|pad, own| {
            format!(
                "with output {pad} {output} slack {index} {kind} -rise_from [get_clocks {own}] -to {output}"
            )
        })
    };
    let (commands, figure): (_, fn(f64) -> f64) = match *words {
        [name, "output", "hold"] | [name, "hold", "after", "CTL"] => {
            (leaving("min", name), |slack| slack)
        }
        [name, "clock", "to", "output"] | ["SLRD", "to", name] => {
            (leaving("max", name), |slack| PERIOD_PS - slack)
        }
        [name, .., "set-up"] => (entering("max", name), |slack| PERIOD_PS - slack),
        [name, .., "hold"] => (entering("min", name), |slack| -slack),
        [from, "to", to, ..] => {
            let (from, to) = (input(from), output(to));
            let path = format!(
                "with input ideal {from} with output ideal {to} slack {index} max -from {from} -to {to}"
            );
            (vec![path], |slack| PERIOD_PS - slack)
        }
        _ => panic!("{} is no known kind of row", row.name),
    };
    Some(Query { mode, commands, figure })
}

fn script(
    build: &Build,
    names: &HashMap<String, String>,
    queries: &[Option<Query>],
    is_forwarded: bool,
) -> String {
    let output =
        |register: &str, bit| format!("{}/Q", names[build.flip_flop(register, bit).unwrap()]);
    let source = |gate| output(&format!("u_chip.u_parallel.u_clock_select.u_gates_{gate}.rose"), 0);
    let pll = &names["u_pll.pll"];
    let mut lines = vec![SCRIPT.into(), "create_clock -name ideal -period 100000".into()];
    lines.push(if is_forwarded {
        format!(
            "create_clock -name core -period 100000 [get_pins {pll}/CLKOP]\n\
             outgoing ulpi {pll}/CLKOS2 out_ulpi_clk\n\
             set_clock_latency -source -2083 [get_clocks ulpi_source]"
        )
    } else {
        "incoming ulpi in_ulpi_clk".into()
    });
    lines.push(format!(
        "outgoing slower {} out_ifclk\noutgoing faster {} out_ifclk\n\
         incoming external in_ifclk\nincoming slrd in_rdy0\nincoming slwr in_rdy1\n\
         set_propagated_clock [get_clocks {{*_source ulpi slower faster external sl?? {core}}}]\n\
         set_clock_groups -asynchronous -group {{ulpi* {core}}} -group slower* -group faster* \
         -group external -group slrd -group slwr -group ideal",
        source(0),
        source(1),
        core = if is_forwarded { "core" } else { "" },
    ));
    let mut queries: Vec<_> = queries.iter().flatten().collect();
    queries.sort_by_key(|query| query.mode);
    for alike in queries.chunk_by(|one, other| one.mode == other.mode) {
        lines.extend([0, 1, 3].into_iter().zip(alike[0].mode).map(|(bit, level)| {
            let pin = output("u_chip.u_parallel.ifconfig", bit);
            level.map_or(format!("unset_case_analysis {pin}"), |level| {
                format!("set_case_analysis {level} {pin}")
            })
        }));
        // Outputs first: each input's query starts the search afresh.
        let mut commands: Vec<_> = alike.iter().flat_map(|query| query.commands.clone()).collect();
        commands.sort_by_key(|command| command.starts_with("with input"));
        lines.extend(commands);
    }
    lines.join("\n") + "\n"
}

pub fn check(build: &Build) {
    let (rows, steps) = table(&build.text("pins.txt"));
    let configuration = build.text("routed.config");
    let settings = configuration.lines().filter_map(|line| line.split_once(".DELAY.DEL_VALUE "));
    let mut packed: Vec<_> =
        settings.map(|(_, bits)| u32::from_str_radix(bits, 2).unwrap()).collect();
    let mut listed: Vec<_> = steps.values().copied().collect();
    for steps in [&mut packed, &mut listed] {
        steps.retain(|&count| count > 0);
        steps.sort_unstable();
    }
    assert_eq!(packed, listed, "the bitstream has other delays than were timed");

    let is_forwarded = build.routed["ports"]["ulpi_clk"]["direction"] == "output";
    let queries: Vec<_> =
        rows.iter().enumerate().map(|(index, row)| query(index, row, is_forwarded)).collect();
    for corner in [FAST, SLOW] {
        let Translation { liberty, verilog, sdf, names } = translate(build, &steps, corner);
        let script = script(build, &names, &queries, is_forwarded);
        let files = [
            ("routed.lib", liberty),
            ("routed.v", verilog),
            ("routed.sdf", sdf),
            ("rows.tcl", script),
        ];
        let folder = Folder::with(&files.each_ref().map(|(name, text)| (*name, text.as_bytes())));
        let mut sta = tool("sta");
        let output = sta
            .current_dir(folder.path(""))
            .args(["-no_splash", "-exit", "rows.tcl"])
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();

        let mut slacks: HashMap<usize, f64> = HashMap::new();
        for line in said.lines() {
            let ["row", row, slack] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("OpenSTA: {line}")
            };
            let least = slacks.entry(row.parse().unwrap()).or_insert(f64::MAX);
            *least = least.min(slack.parse().unwrap());
        }
        let mut differences = Vec::new();
        for (index, (row, query)) in rows.iter().zip(&queries).enumerate() {
            let Some(query) = query else { continue };
            let mut theirs = slacks.get(&index).map(|&slack| (query.figure)(slack));
            if row.name.ends_with("after CTL") {
                let is_ctl = |it: &&Row| it.group == row.group && it.name.starts_with("GPIF CTL");
                let latest = rows.iter().filter(is_ctl).map(|it| it.ps[corner]).reduce(f64::max);
                theirs = theirs.zip(latest).map(|(earliest, latest)| earliest - latest);
            }
            if theirs.is_none_or(|theirs| (theirs - row.ps[corner]).abs() > 1.0) {
                differences.push(format!(
                    "{} {}: {} ps, OpenSTA {theirs:?}",
                    row.group, row.name, row.ps[corner]
                ));
            }
        }
        assert!(differences.is_empty(), "at corner {corner}: {differences:#?}");
        assert!(slacks.len() > 300, "only {} rows were compared", slacks.len());
        println!("OpenSTA agrees on {} of {} rows at corner {corner}", slacks.len(), rows.len());
    }
}
