//! The Yosys script for an ECP5.
//!
//! `synth_ecp5` alone makes the longest path short, and lets every other grow to that length. The
//! core's clock is faster than the interface's, and a pin's path has less than half a clock. So the
//! logic is mapped to LUTs in parts, each for its own least depth and then for area.

use crate::board::Board;

/// What a path passes, as a rule for Yosys's selections.
const GATES: &str = "+$_NOT_,$_AND_,$_OR_,$_XOR_,$_XNOR_,$_MUX_";
/// From a clock to its flip-flops.
const CLOCKED: &str = "%co1:+TRELLIS_FF[CLK] t:TRELLIS_FF %i";
const READS: &str = "+TRELLIS_DPR16X4[RAD,DO]";

/// The nets at which the interface's urgent paths begin and end.
struct Ends {
    fd_in: &'static str,
    fd_out: &'static str,
    flags: &'static str,
    slwr: &'static str,
    sloe: &'static str,
    /// SLOE, FIFOADR and SLCS#, which reach outputs with no register.
    selects: &'static str,
}

const AT_PADS: Ends = Ends {
    fd_in: "w:pb? w:pd? %u",
    fd_out: "w:pb? w:pd? %u",
    flags: "w:ctl? w:pa7 %u",
    slwr: "w:rdy1",
    sloe: "w:pa2",
    selects: "w:pa[2457]",
};

/// Logic in the same FPGA has no pads between, and may answer a flag with a strobe in one clock.
const AT_CHIP: Ends = Ends {
    fd_in: "w:u_chip.p[bd]_in*",
    fd_out: "w:u_chip.p[bd]_out* w:u_chip.p[bd]_oe* %u",
    flags: "w:u_chip.ctl_o* w:u_chip.pa_out?7? %u",
    slwr: "w:u_chip.rdy?1?",
    sloe: "w:u_chip.pa_in?2?",
    selects: "w:u_chip.pa_in?[2457]?",
};

/// What a LUT of each width costs. One of five inputs is two LUT4s, and hardly slower than one.
const UP_TO_4: &str = "1,1,1,1";
const UP_TO_5: &str = "1,1,1,1,2";
const UP_TO_6: &str = "1,1,1,1,2,4";

/// ABC's steps that make the logic smaller.
const SIMPLIFY: &str = "strash;resub,-K,6;rewrite;resub,-K,6,-N,2;refactor;resub,-K,8;balance;\
    resub,-K,8,-N,2;rewrite;resub,-K,10;rewrite,-z;resub,-K,10,-N,2;balance;resub,-K,12;\
    refactor,-z;resub,-K,12,-N,2;rewrite,-z;balance";
/// Those that map it. Each round starts from the one before, and gains a little.
const MAP: &str = "dch;if,-C,32,-F,3,-A,4;mfs2";

/// All that follows the reading of the sources.
pub fn script(board: &Board) -> String {
    let top = board.top_module();
    let Ends { fd_in, fd_out, flags, slwr, sloe, selects } =
        if board.logic.is_some() { AT_CHIP } else { AT_PADS };
    let fed = format!("%co*:{GATES}:+BB[B,O]:+TRELLIS_IO[B,O]:+DELAYG");
    let feeding = format!("%ci*:{GATES}:+BB[B,I,T]:+TRELLIS_IO[B,I,T]");
    // A clock that comes in is a tree late, so the bus's enable must be one LUT from its flip-flops.
    let ulpi_enable = if board.phy.clock_from.is_phy() {
        format!(" w:ulpi_data* {feeding} %u")
    } else {
        String::new()
    };
    // In order of urgency: logic that two cones share is mapped with the first.
    let cones = [
        ("ifclk", UP_TO_4, format!("w:ifclk {fed} w:*.interface_clock %ci2:+DCCA %ci*:{GATES} %i")),
        (
            "ctl",
            UP_TO_5,
            format!("w:*.u_ctl.at_* w:*.u_ctl.has_pins %u {fed} {flags} {feeding} %i"),
        ),
        ("flag_end", UP_TO_6, format!("{flags} {feeding} w:*.u_slave.u_pins_?.endpoint* {fed} %i")),
        ("flags", UP_TO_5, format!("{flags} {feeding} @registers {fed} %i")),
        ("flag_choice", UP_TO_4, format!("{flags} {feeding} @moving %i")),
        ("fd_out", UP_TO_5, format!("{fd_out} {feeding} t:TRELLIS_DPR16X4 %co1:+[DO] {fed} %i")),
        ("sloe", UP_TO_4, format!("{sloe} {fed} w:*.u_slave.to_fd_drives {feeding} %i")),
        ("fd_enable", UP_TO_4, format!("{sloe} {fed}")),
        (
            "fd_address",
            UP_TO_6,
            format!("w:*.u_read_ahead.start_address* {feeding} @registers {fed} %i"),
        ),
        ("fd_place", UP_TO_6, format!("{fd_out} {feeding}:{READS} @registers {fed} %i")),
        ("fd_choice", UP_TO_4, format!("{fd_out} {feeding}:{READS} @moving %i")),
        // The interface's longest path looks up this buffer's length, and only then compares it.
        ("buffer", UP_TO_4, format!("w:*.u_fifos.buffer* %ci*:{GATES}")),
        // An enable or a reset is a route further from its LUT than a flip-flop's data is.
        (
            "slwr_controls",
            UP_TO_4,
            format!("{slwr} {fed} t:TRELLIS_FF %ci1:+[CE,LSR] %ci*:{GATES} %i"),
        ),
        ("slwr", UP_TO_4, format!("{slwr} {fed}")),
        ("fd_in", UP_TO_4, format!("{fd_in} {fed}")),
        ("ulpi", UP_TO_4, format!("w:ulpi_nxt w:ulpi_dir %u {fed}{ulpi_enable}")),
        // Yosys does not know that a block RAM takes a third of the core's clock to answer.
        ("decoder", UP_TO_4, format!("c:*.u_decoder.* t:DP16KD %i %co1 {fed}")),
        (
            "crc",
            UP_TO_4,
            format!(
                "t:DP16KD %co1:+DP16KD {fed} w:*.u_transmitter.u_crc.remainder* %ci2:+TRELLIS_FF[Q,DI] %ci*:{GATES} %i"
            ),
        ),
        (
            "core",
            UP_TO_4,
            format!(
                "w:u_chip.clk %co1:+[CLK,WCK] c:* %i %ci1:+[DI,CE,LSR,WAD,WRE] %ci*:{GATES}:+CCU2C:{READS}"
            ),
        ),
        // ABC sees neither how long a carry chain takes, nor that its two ends are one path.
        ("limit", UP_TO_4, format!("w:*.u_mover.limit* %ci*:{GATES}:{READS}")),
        ("to_chains", UP_TO_4, format!("t:CCU2C %ci*:{GATES}:{READS}:+CCU2C")),
        ("from_chains", UP_TO_4, format!("t:CCU2C %co*:{GATES}:+CCU2C")),
        ("rest", UP_TO_4, "*".into()),
    ];
    let steps = |costs| {
        let round = if costs == UP_TO_4 { format!("{MAP};lutpack,-S,1;mfs2") } else { MAP.into() };
        format!(
            "+{SIMPLIFY};{round};strash;{round};strash;dc2;{round};strash;{round};strash;{round}"
        )
    };
    let select = cones.iter().map(|(name, _, cone)| format!("select -set {name} {cone}\n"));
    let map = (cones.iter())
        .map(|(name, costs, _)| format!("abc -luts {costs} -script {} @{name}\n", steps(*costs)));
    format!(
        "\
synth_ecp5 -top {top} -run :map_gates
# A carry chain has two LUTs for each bit. A counter needs less as plain logic.
techmap t:$alu r:B_WIDTH<=2 %i t:$alu r:A_WIDTH<=2 %i
synth_ecp5 -top {top} -run map_gates:map_ffs
# A reset that counts only with the enable is one more LUT after that, the latest signal of all.
dffunmap -srst-only w:*.u_fifos.u_each_?.* %ci1:+[Q] t:$_SDFFCE_* %i
synth_ecp5 -top {top} -run map_ffs:map_luts
splitnets w:* a:keep %d
opt_clean

# The pins' cones leave out what depends only on firmware's settings.
select -set registers w:*.interface_clock {CLOCKED} %co1:+[Q]
select -set moving @registers {selects} %u {fed}:{READS}
{select}{map}synth_ecp5 -top {top} -run map_cells:check
synth_ecp5 -top {top} -nowidelut -run map_luts:
",
        select = select.collect::<String>(),
        map = map.collect::<String>(),
    )
}
