//! How the engine reads a block's own Verilog, and what it refuses.

use softfx2::internals::kernel::*;
use softfx2::internals::modules;

use super::{Compiled, Level};
use crate::export::icarus::{Port, simulate};
use crate::support::random::{Random, scaled};

#[derive(LogicBlock, Default)]
struct Text {
    a: Signal<In, Bits<8>>,
    b: Signal<In, Bits<40>>,
    clock: Signal<In, Bit>,
    y: Signal<Out, Bits<60>>,
    _body: String,
}

impl Logic for Text {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self._body.clone())
    }
}

fn text(body: &str) -> Text {
    Text { _body: body.into(), ..Text::default() }
}

fn assert_as_in_icarus(body: &str, random: &mut Random) {
    let row = |step: u64| {
        vec![Bits::<8>::random(random).to_u64(), Bits::<40>::random(random).to_u64(), step % 2]
    };
    let rows: Vec<Vec<u64>> = (0..200).map(row).collect();
    let inputs: [Port; 3] = [("a", 8), ("b", 40), ("clock", 1)].map(|it| (it.0.into(), it.1));
    let verilog = modules(&text(body), "block", &[]).unwrap();
    let expected = simulate(&verilog, &inputs, &[("y".into(), 60)], &rows);
    assert_eq!(expected.len(), rows.len());

    let mut native = Compiled::new(&text(body), None).unwrap();
    for (row, expected) in rows.iter().zip(expected) {
        for ((name, _), &value) in inputs.iter().zip(row) {
            native.set(name, &[value]);
            native.simulation.settle().unwrap();
        }
        assert_eq!(native.get("y"), expected, "{row:x?} in\n{body}");
    }
}

/// With no more parentheses than chance gives, so that precedence and widths both count.
fn expression(random: &mut Random, depth: usize) -> String {
    const BINARY: &str = "+ - * & | ^ << >> == != < <= > >= && ||";
    if depth == 0 {
        let leaves =
            ["a", "b", "a[5:2]", "b[39]", "b[a[4:0]]", "4'b1010", "70'h30_0000_0000_0000_0001"];
        return random.pick(&leaves).into();
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = random.range(0..=depth - 1);
        expression(random, depth)
    });
    match random.range(0..=8) {
        0 => format!("({}({a}))", random.pick(&["~", "-", "!", "&", "|", "^"])),
        1 => format!("({a} ? {b} : {c})"),
        2 => format!("{{{a}, {{2{{{b}}}}}}}"),
        3 => format!("({a} + 32'd300)"),
        _ => format!("{a} {} {b}", random.pick(&BINARY.split(' ').collect::<Vec<_>>())),
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn random_expressions_have_the_widths_that_icarus_gives_them() {
    let mut random = Random::new("verilog");
    for _ in 0..scaled(30) {
        let part = |index| {
            format!("wire [{}:0] w{index} = {};\n", 14 * index + 3, expression(&mut random, 4))
        };
        let parts: String = (0..6).map(part).collect();
        let body = parts + "assign y = w0 ^ w1 ^ w2 ^ w3 ^ w4 ^ w5 ^ w5[73:14];";
        assert_as_in_icarus(&body, &mut random);
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn processes_do_what_they_do_in_icarus() {
    let body = "
        reg [7:0] words [0:5], older = 8'd9, old = 8'd7, scratch, ones;
        reg [11:0] parts = 0;
        integer i, j;
        initial for (i = 0; i < 6; i = i + 1) words[i] = i * 3;
        always @(*) begin
            ones = 0;
            for (j = 0; j < 8; j = j + 1) if (j - 2 < 0 || a[j]) ones = ones + 1;
        end
        always @(posedge clock) begin
            scratch = a;
            scratch = scratch + old;
            {older, old} <= {old, scratch};
            words[a[2:0]] <= b;
            if (b[9]) words[b[2:0]] <= a; /* The later one wins. */
            case (a[7:5])
                0, 1: parts[3:0] <= b;
                2: parts[a[2:0]] <= 1'b1;
                3: ;
                default: parts <= parts >> 1;
            endcase
        end
        `ifndef ABSENT
        assign y = {parts, older, ones, words[b[1:0]], words[4], words[5]};
        `else
        assign y = 0;
        `endif";
    assert_as_in_icarus(body, &mut Random::new("processes"));
}

#[test]
fn verilog_that_it_cannot_follow_is_refused_with_the_block_and_the_cause() {
    for (body, cause) in [
        ("assign y = a / 3;", "not supported, at `/ 3 ;`"),
        ("assign y = $signed(a);", "at `$signed ( a ) ;`"),
        ("reg signed [3:0] r;", "at `signed ["),
        ("other inner (.a(a));", "at `other inner"),
        ("assign y = 8'hzz;", "the number `8'hzz`"),
        ("assign y = a +", "ends too soon"),
        ("/* assign y = a;", "`*/` is missing"),
        ("`ifdef X\nassign y = a;", "`ifdef has no `endif"),
        ("assign y = c;", "does not declare `c`"),
        ("assign y = a; assign y = b;", "`y` has two drivers"),
        ("assign a = b;", "`a` has two drivers"),
        ("assign y = b[a:0];", "must be a constant"),
        ("reg [8:1] r;", "must count down to 0"),
        ("reg m [0:99999999];", "over 4194304 words"),
        ("reg m [0:3]; assign y = m;", "needs an address"),
        ("reg m [0:3]; always @(posedge clock) m[0] = a;", "needs `<=`"),
        ("reg r = a;", "is not a constant"),
        ("integer i; initial for (i = 3; i >= 0; i = i - 1) ;", "up from 0"),
        (&format!("assign y = {}a;", "(".repeat(9999)), "nested over 200 deep"),
    ] {
        let error = format!("{:#}", Compiled::new(&text(body), None).err().expect(body));
        assert!(error.contains("the block `block`") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_tristate_is_refused() {
    let error = Compiled::new(&TristateBuffer::<Bit>::default(), None).err().unwrap();
    assert!(format!("{error:#}").contains("`bus` is bidirectional"), "{error:#}");
}
