//! Waveforms: FST, a choice of signals and times, and inner signals.

use std::collections::BTreeMap;

use vcd::{Command, Parser, ScopeItem};

use crate::support::folder::Folder;

/// Each signal's changes, as picoseconds and bits.
type Changes = BTreeMap<String, Vec<(u64, String)>>;

fn changes(vcd: &str) -> Changes {
    fn walk(items: &[ScopeItem], prefix: &str, names: &mut BTreeMap<vcd::IdCode, String>) {
        for item in items {
            match item {
                ScopeItem::Scope(it) => {
                    walk(&it.children, &format!("{prefix}{}.", it.identifier), names)
                }
                ScopeItem::Var(it) => {
                    _ = names.insert(it.code, format!("{prefix}{}", it.reference))
                }
            }
        }
    }
    let (mut parser, mut names) = (Parser::new(vcd.as_bytes()), BTreeMap::new());
    walk(
        &parser.parse_header().unwrap().find_scope(&["softfx2"]).unwrap().children,
        "",
        &mut names,
    );
    let (mut now, mut changes) = (0, Changes::new());
    for command in parser {
        let (code, bits) = match command.unwrap() {
            Command::ChangeScalar(code, bit) => (code, bit.to_string()),
            Command::ChangeVector(code, bits) => {
                (code, bits.iter().map(ToString::to_string).collect())
            }
            Command::Timestamp(time) => {
                now = time;
                continue;
            }
            _ => continue,
        };
        // Of several changes in one instant the last counts, and `x` needs no saying at first.
        let list = changes.entry(names[&code].clone()).or_default();
        list.pop_if(|(time, _)| *time == now);
        if list.last().map_or(!bits.contains('x'), |(_, last)| *last != bits) {
            list.push((now, bits));
        }
    }
    changes
}

fn counting() -> Folder {
    Folder::with_program("mov OEA,#0xFF\n again: inc a\n mov IOA,a\n sjmp again")
}

fn record(folder: &Folder, options: &str) {
    folder
        .outcome(&format!("sim fw.bin --timers short --limit 3ms --wave {options}"))
        .assert(124, &[]);
}

#[test]
fn a_choice_of_signals_and_times_is_that_part_of_the_whole() {
    let folder = counting();
    record(&folder, "all.vcd");
    record(
        &folder,
        "part.vcd --wave-signals p?,ADDR --wave-signals status_r* --wave-from 2500us --wave-to 2.6ms",
    );
    let (all, part) = (changes(&folder.text("all.vcd")), changes(&folder.text("part.vcd")));
    assert_eq!(
        Vec::from_iter(part.keys()),
        ["addr", "pa", "pb", "pc", "pd", "pe", "status_running"]
    );
    let (from, to) = (2_500_000_000, 2_600_000_000);
    for (name, found) in &part {
        let first = all[name].iter().rfind(|(time, _)| *time <= from).unwrap();
        let later = all[name].iter().filter(|(time, _)| (from + 1..=to).contains(time));
        let expected: Vec<_> =
            [(from, first.1.clone())].into_iter().chain(later.cloned()).collect();
        assert_eq!(*found, expected, "{name}");
    }
    assert_eq!(part["pa"].len(), 51, "a count lasts 2 us");
}

#[test]
fn inner_signals_are_recorded_under_their_paths() {
    let folder = counting();
    record(
        &folder,
        "a.vcd --wave-signals pa,addr,cpu.counter.*,cpu.registers.acc --wave-from 2500us",
    );
    let found = changes(&folder.text("a.vcd"));
    assert_eq!(found["cpu.counter.pc"], found["addr"]);
    assert_eq!(found["cpu.counter.address"], found["addr"]);
    let [acc, port] = ["cpu.registers.acc", "pa"].map(|name| &found[name][2..200]);
    let lead = |value| Some(port.iter().find(|it| it.1 == value)?.0);
    let leads: Vec<_> =
        acc.iter().filter_map(|(time, value)| Some(lead(value.clone())? - time)).collect();
    assert!(
        leads.len() > 190 && leads.iter().all(|lead| lead.abs_diff(666_667) < 20_000),
        "{leads:?}"
    );
}

#[test]
fn all_inner_signals_can_be_recorded_and_change_nothing() {
    let folder = counting();
    record(&folder, "pins.vcd --wave-signals pa --wave-from 2990us");
    record(&folder, "all.vcd --wave-signals pa,*.* --wave-from 2990us");
    let (pins, all) = (changes(&folder.text("pins.vcd")), changes(&folder.text("all.vcd")));
    assert!(all.len() > 3000 && pins["pa"].len() > 3, "{} signals", all.len());
    assert_eq!(all["pa"], pins["pa"]);
}

#[test]
fn a_wrong_choice_is_refused_with_what_there_is() {
    let folder = counting();
    for (options, parts) in [
        ("--wave-signals pz", &["`pz` matches no signal", "psen_n", "cpu.*"][..]),
        ("--wave-signals cpu.counter.ip", &["`cpu.counter.` has ", " pc, "]),
        ("--wave-signals [", &["`[` is not a glob"]),
        ("--wave-signals cpu.* --engine rust-hdl", &["only the native engine"]),
        ("--wave-from 2ms --wave-to 1ms", &["--wave-to must be later"]),
    ] {
        folder.outcome(&format!("sim fw.bin --wave a.vcd {options}")).assert(1, parts);
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_reads_the_same_from_an_fst() {
    let folder = counting();
    // The second has more than one block.
    for (options, is_long) in
        [("--limit 2.5ms", false), ("--limit 3ms --wave-signals *,cpu.*", true)]
    {
        for file in ["a.vcd", "a.fst"] {
            folder
                .outcome(&format!("sim fw.bin --timers short --wave {file} {options}"))
                .assert(124, &[]);
        }
        let (vcd, fst) = (folder.text("a.vcd"), folder.read("a.fst"));
        assert!(
            vcd.len() > 5 * fst.len() && (vcd.len() > 10 << 20) == is_long,
            "{} and {}",
            vcd.len(),
            fst.len()
        );
        assert!(changes(&folder.run("fst2vcd", "a.fst")) == changes(&vcd));
    }
}
