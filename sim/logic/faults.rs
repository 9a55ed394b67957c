//! Logic that cannot be joined, and files whose text must stay text.

use crate::support::folder::Folder;

const MASTER: &str = "module master #(parameter NAME = \"\") (input ifclk, input go, output a, output b, output [3:0] nibble);
    assign {a, b, nibble} = {6{go}};
endmodule";

fn with_ports(ports: &str) -> String {
    format!("format = 1\nsources = [\"master.v\"]\n[ports]\n{ports}\n")
}

/// Verilator reads the ports for `sim`, and Yosys for `generate`.
#[track_caller]
fn assert_refused(folder: &Folder, file: &str, parts: &[&str]) {
    for command in ["sim", "generate --board cynthion --out out"] {
        let outcome = folder
            .outcome(&format!("{command} --logic {file}"))
            .assert(1, parts)
            .assert(1, &[file]);
        assert!(
            !outcome.messages.contains("rtl-out") && !folder.path("out").exists(),
            "{}",
            outcome.messages
        );
    }
}

#[test]
#[ignore = "needs Verilator and Yosys"]
fn a_fault_in_the_verilog_is_named_with_its_file() {
    let faults: [(&str, &[&str]); 6] = [
        (
            "module m(input ifclk, input clock); endmodule",
            &["no pin of the FX2 matches the port `clock` of `m`"],
        ),
        (
            "module m(output [2:0] fifoadr); endmodule",
            &["the port `fifoadr` has 3 bits, where `fifoadr` has 2"],
        ),
        (
            "module m(output slwr, output rdy1); endmodule",
            &["RDY1 (SLWR) has two drivers: the ports", "`slwr`", "`rdy1`"],
        ),
        (
            "module m(output flaga); endmodule",
            &["CTL0 (FLAGA) has two drivers: the chip, and the output `flaga`"],
        ),
        ("module m(output fd_oe); endmodule", &["`fd_oe` enables pins that no output drives"]),
        (
            "module m(input ifclk);\n\n  always always;\nendmodule",
            &["my+logic.v:3:", "syntax error"],
        ),
    ];
    for (verilog, parts) in faults {
        assert_refused(&Folder::with(&[("my+logic.v", verilog.as_bytes())]), "my+logic.v", parts);
    }
}

#[test]
#[ignore = "needs Verilator and Yosys"]
fn a_fault_in_the_ports_is_named_with_its_line() {
    let right = "a = \"slrd\"\nb = \"open\"\ngo = 1\nnibble = \"pa[3:0]\"";
    let faults = [
        ("\"slrd\"", "\"slrd9\"", "line 4: the port `a` is joined to \"slrd9\", which is no pin"),
        ("\"open\"", "\"rdy0\"", "RDY0 (SLRD) has two drivers"),
        ("go = 1", "go = 2", "line 6: the port `go` has 1 bits, which cannot be 2"),
        ("go = 1", "og = 1", "line 6: `master` has no port `og`"),
        ("pa[3:0]", "pa", "line 7: the port `nibble` has 4 bits, where `pa` has 8"),
        (
            "\"pa[3:0]\"",
            "{ fpga = \"A9\" }",
            "the port `nibble` has 4 bits, and 1 pins of the FPGA",
        ),
    ];
    for (from, to, cause) in faults {
        let toml = with_ports(&right.replace(from, to));
        assert_refused(
            &Folder::with(&[("master.v", MASTER.as_bytes()), ("l.toml", toml.as_bytes())]),
            "l.toml",
            &[cause],
        );
    }
}

#[test]
fn a_file_that_needs_no_tool_to_be_refused_is_refused_at_once() {
    let faults = [
        ("format = 2", "line 1: this softfx2 reads format 1, not 2"),
        ("format = 1\nsources = [\"gone.v\"]", "line 2: cannot read gone.v"),
        ("format = 1\nsources = []", "line 2: there is no Verilog module"),
        ("format = 1\nsources = [\"two.v\"]", "any of one, other could be the top module"),
        (
            "format = 1\nsources = [\"master.v\"]\ntop = \"x; !touch pwned\"",
            "line 3: \"x; !touch pwned\" is no name",
        ),
        ("format = 1\nsources = [\"master.v\"]\nport = 1", "line 3: unknown key `port`"),
        (
            "format = 1\nsources = [\"master.v\"]\n[clocks]\ngo = 0",
            "line 4: `go`: a clock needs its rate",
        ),
        (
            "format = 1\nsources = [\"master.v\"]\n[parameters]\n\"A(1), .B\" = 1",
            "is no name in Verilog",
        ),
        (
            "format = 1\nsources = [\"master.v\"]\n[ports]\ngo.fpga = \"A1]\\nexec\"",
            "line 4: `go`: ",
        ),
        ("format = 1\nsources = [\"/dev/zero\"]", "too large: over 16 MiB"),
    ];
    for (toml, cause) in faults {
        let two = b"module one; endmodule\nmodule other; endmodule";
        let folder = Folder::with(&[
            ("master.v", MASTER.as_bytes()),
            ("two.v", two),
            ("l.toml", toml.as_bytes()),
        ]);
        assert_refused(&folder, "l.toml", &[cause]);
    }
}

#[test]
fn a_missing_verilator_is_named() {
    let folder = Folder::with(&[("master.v", MASTER.as_bytes())]);
    for (command, cause) in [
        ("sim", "master.v: simulating Verilog needs `verilator`"),
        ("generate", "master.v: without Yosys, reading it needs `verilator`"),
    ] {
        let mut command = folder.command(&format!("{command} --logic master.v"));
        let output =
            command.env("PATH", "").env("XDG_CACHE_HOME", folder.path("cache")).output().unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}

#[test]
#[ignore = "needs Yosys"]
fn what_the_board_cannot_give_is_named() {
    let faults = [
        ("go.fpga = \"F16\"", "on cynthion, pin F16 has two users: `ulpi_data` and `logic_go`"),
        ("go.fpga.ecpix5 = \"A9\"", "the port `go` has no pins for the board cynthion"),
        ("[clocks]\ngo = 100", "the clock `go` needs a pin of the FPGA"),
    ];
    for (line, cause) in faults {
        let toml = with_ports(&format!("a = \"open\"\nb = \"open\"\nnibble = \"open\"\n{line}"));
        let folder = Folder::with(&[("master.v", MASTER.as_bytes()), ("l.toml", toml.as_bytes())]);
        folder.outcome("generate --board cynthion --logic l.toml").assert(1, &["l.toml: ", cause]);
        assert_eq!(folder.file_count(), 2);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn no_output_replaces_the_users_source() {
    let folder = Folder::with(&[("rtl-out/logic/m.v", b"module m(input ifclk); endmodule\r\n")]);
    folder.outcome("generate --logic rtl-out/logic/m.v").assert(1, &["choose another --out"]);
    folder
        .outcome("sim --logic rtl-out/logic/m.v --wave rtl-out/logic/m.v")
        .assert(1, &["two options name"]);
    assert!(folder.text("rtl-out/logic/m.v").ends_with("\r\n"));
}
