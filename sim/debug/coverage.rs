//! `--coverage`.

use std::collections::BTreeMap;
use std::fs;

use super::{BRIEFLY, compiled_program};

/// The `DA` records of each file.
fn line_counts(lcov: &str) -> BTreeMap<&str, BTreeMap<usize, u64>> {
    let mut files = BTreeMap::new();
    for record in lcov.split_terminator("end_of_record\n") {
        let values = |key| record.lines().filter_map(move |line: &str| line.strip_prefix(key));
        let counts = values("DA:").map(|pair: &str| pair.split_once(',').unwrap());
        let counts = counts.map(|(line, count)| (line.parse().unwrap(), count.parse().unwrap()));
        files.insert(values("SF:").next().unwrap(), counts.collect());
    }
    files
}

#[test]
#[ignore = "needs SDCC and lcov"]
fn each_line_has_its_count_and_genhtml_takes_the_file() {
    let folder = compiled_program();
    folder.outcome(&format!("sim build/fw.ihx --coverage fw.info {BRIEFLY}")).assert(124, &[]);
    let lcov = folder.text("fw.info");
    let (files, mut checked) = (line_counts(&lcov), 0);
    assert_eq!(files.len(), 2, "{lcov}");
    for (path, counts) in files {
        for (number, line) in (1..).zip(fs::read_to_string(path).unwrap().lines()) {
            let comment = line.split_once("/* ").and_then(|(_, rest)| rest.strip_suffix(" */"));
            if let Some(expected) = comment.and_then(|count| count.parse::<u64>().ok()) {
                assert_eq!(counts.get(&number), Some(&expected), "{path}:{number} in\n{lcov}");
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 15);
    for function in [
        "FN:6,step\nFNDA:5,step",
        "FN:8,never\nFNDA:0,never",
        "FN:13,add\nFNDA:3,add\nFNF:2\nFNH:1",
    ] {
        assert!(lcov.contains(function), "{lcov}");
    }

    let summary = folder.run("genhtml", "fw.info -o html");
    assert!(summary.contains("(3 of 4 functions)"), "{summary}");
}

#[test]
#[ignore = "needs SDCC"]
fn a_missing_source_or_cdb_is_named() {
    let folder = compiled_program();
    let sim = format!("sim build/fw.ihx --coverage fw.info {BRIEFLY} --json");
    assert_eq!(folder.outcome(&sim).kinds(), [""; 0]);
    fs::remove_file(folder.path("src/main.c")).unwrap();
    let outcome = folder.outcome(&sim).assert(124, &["main.c without a folder"]);
    assert_eq!(outcome.kinds(), ["no-source"]);
    let before = folder.text("fw.info");
    assert!(before.contains("SF:main.c\n"));

    fs::remove_file(folder.path("build/fw.cdb")).unwrap();
    folder.outcome(&sim).assert(1, &["error: coverage needs the .cdb that `sdcc --debug` writes"]);
    assert_eq!(folder.text("fw.info"), before);
}
