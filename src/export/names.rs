//! Rust names as Verilog identifiers.

use std::collections::HashSet;
use std::sync::LazyLock;

/// The reserved words of Verilog and SystemVerilog.
const KEYWORDS: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit buf bufif0 bufif1 byte case casex casez cell chandle checker \
    class clocking cmos config constraint context cover covergroup coverpoint cross deassign \
    default defparam design disable dist edge end endcase endchecker endclass endclocking \
    endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive \
    endprogram endproperty endsequence endspecify endtable endtask event eventually expect export \
    extends first_match force foreach forever fork forkjoin function generate genvar global highz0 \
    highz1 iff ifnone ignore_bins illegal_bins implements implies import incdir include initial \
    inout input inside instance int integer interconnect interface intersect join join_any \
    join_none large liblist library local localparam logic longint macromodule mailbox matches \
    medium modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 \
    notif1 null or output package packed parameter pmos posedge primitive priority process program \
    property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure \
    rand randc randcase randsequence rcmos real realtime reg reject_on release repeat restrict \
    rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with \
    scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify \
    specparam string strong strong0 strong1 supply0 supply1 sync_accept_on sync_reject_on table \
    tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 \
    triand trior trireg typedef union unique unique0 unsigned until until_with untyped uwire var \
    vectored void wait wait_order wand weak weak0 weak1 wildcard wire with within wor xnor xor \
    break const continue do else enum extern final for if let ref return static struct super type \
    virtual while";

/// A kernel's path, such as `ulpi$data_in`, as an identifier.
pub fn identifier(path: &str) -> String {
    let name = path.replace("r#", "").replace('$', "_");
    static SET: LazyLock<HashSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    if SET.contains(name.as_str()) { name + "_" } else { name }
}

/// Whether Verilog takes it as a name, with no escape.
pub fn is_plain(name: &str) -> bool {
    let is_letter = |letter: char| letter.is_ascii_alphabetic() || letter == '_';
    name.starts_with(is_letter)
        && name.chars().all(|letter| is_letter(letter) || letter.is_ascii_digit())
        && identifier(name) == name
}

/// `BusPhase$AwaitIdle` as `bus_phase_await_idle`.
pub fn snake_case(path: &str) -> String {
    let mut name = String::new();
    let mut in_word = false;
    for letter in path.replace('$', "_").chars() {
        if letter.is_uppercase() && in_word {
            name.push('_');
        }
        in_word = letter.is_lowercase() || (in_word && letter.is_ascii_digit());
        name.push(letter.to_ascii_lowercase());
    }
    name
}

/// A kernel's path as the name of a parameter.
pub fn constant(path: &str) -> String {
    snake_case(path).to_uppercase()
}
