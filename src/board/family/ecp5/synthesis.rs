//! The Yosys script for an ECP5.
//!
//! `synth_ecp5` alone makes the longest path short, and lets every other grow to that length. A
//! pin's path has less than half a clock. So the logic between the interface's pins and its
//! registers is mapped first, each cone for its own depth, and the rest is then mapped for area.

/// What a path passes, as a rule for Yosys's selections.
const GATES: &str = "+$_NOT_,$_AND_,$_OR_,$_XOR_,$_XNOR_,$_MUX_";
const READS: &str = "+TRELLIS_DPR16X4[RAD,DO]";

/// The shell's ports.
const FD: &str = "w:pb? w:pd? %u";
const FLAGS: &str = "w:ctl? w:pa7 %u";
const SLWR: &str = "w:rdy1";
/// SLOE, FIFOADR and SLCS#, which reach outputs with no register.
const SELECTS: &str = "w:pa[2457]";

/// What a LUT of each width costs. One of five inputs is two LUT4s, and hardly slower than one.
const UP_TO_4: &str = "1,1,1,1";
const UP_TO_5: &str = "1,1,1,1,2";
const UP_TO_6: &str = "1,1,1,1,2,4";

const FOR_DEPTH: &str = "+strash;dc2;dch;if,-C,32;mfs2;strash;dch;if,-C,32;mfs2";
const FOR_AREA: &str = "+&scorr;&sweep;&dc2;&dch,-f,-r;&if,-W,300;&mfs;\
    &st;&dch;&if,-W,300,-C,32,-F,3,-A,4;&mfs;&st;&dch;&if,-W,300,-C,32,-F,3,-A,4;&mfs";

/// All that follows the reading of the sources.
pub fn script(top: &str) -> String {
    let fed = format!("%co*:{GATES}:+BB[B,O]:+TRELLIS_IO[B,O]:+DELAYG");
    let feeding = format!("%ci*:{GATES}:+BB[B,I,T]:+TRELLIS_IO[B,I,T]");
    // In order of urgency: logic that two cones share is mapped with the first.
    let cones = [
        ("ifclk", UP_TO_4, format!("w:ifclk {fed} w:*.interface_clock %ci2:+DCCA %ci*:{GATES} %i")),
        (
            "ctl",
            UP_TO_5,
            format!("w:*.u_ctl.at_* w:*.u_ctl.has_pins %u {fed} {FLAGS} {feeding} %i"),
        ),
        ("flags", UP_TO_6, format!("{FLAGS} {feeding} @registers {fed} %i")),
        ("flag_choice", UP_TO_4, format!("{FLAGS} {feeding} @moving %i")),
        ("fd_out", UP_TO_5, format!("{FD} {feeding} t:TRELLIS_DPR16X4 %co1:+[DO] {fed} %i")),
        ("fd_choice", UP_TO_6, format!("{FD} {feeding}:{READS} @moving %i")),
        ("slwr", UP_TO_4, format!("{SLWR} {fed}")),
        ("fd_in", UP_TO_4, format!("{FD} {fed}")),
        // Yosys does not know that a block RAM takes a third of the core's clock to answer.
        ("decoder", UP_TO_4, format!("c:*.u_decoder.* t:DP16KD %i %co1 {fed}")),
    ];
    let select = cones.iter().map(|(name, _, cone)| format!("select -set {name} {cone}\n"));
    let map = (cones.iter())
        .map(|(name, costs, _)| format!("abc -luts {costs} -script {FOR_DEPTH} @{name}\n"));
    format!(
        "\
synth_ecp5 -top {top} -run :map_gates
# A carry chain has two LUTs for each bit. A counter needs less as plain logic.
techmap t:$alu r:B_WIDTH<=2 %i t:$alu r:A_WIDTH<=2 %i
synth_ecp5 -top {top} -run map_gates:map_luts
splitnets w:* a:keep %d
opt_clean

# The pins' cones leave out what depends only on firmware's settings.
select -set registers w:*.interface_clock %co1:+TRELLIS_FF[CLK] t:TRELLIS_FF %i %co1:+[Q]
select -set moving @registers {SELECTS} %u {fed}:{READS}
{select}{map}synth_ecp5 -top {top} -run map_cells:check

scratchpad -set abc9.script \"{FOR_AREA}\"
synth_ecp5 -top {top} -nowidelut -run map_luts:
",
        select = select.collect::<String>(),
        map = map.collect::<String>(),
    )
}
