//! The encoding of waveforms.

// Bits of OPCODE.
pub const DP: u8 = 1 << 0;
pub const DATA: u8 = 1 << 1;
pub const NEXT: u8 = 1 << 2;
pub const INCAD: u8 = 1 << 3;
pub const GINT: u8 = 1 << 4;
pub const SGL: u8 = 1 << 5;

// Bits of GPIFREADYCFG.
pub const INTRDY: u8 = 1 << 7;
pub const SAS: u8 = 1 << 6;
pub const TCXRDY5: u8 = 1 << 5;

/// In GPIFCTLCFG.
pub const TRICTL: u8 = 1 << 7;
/// In BRANCH.
pub const RE_EXECUTE: u8 = 1 << 7;
pub const IDLE: u8 = 7;

// LOGIC bytes that test one term.
pub const RDY0: u8 = 0o00;
pub const EXPIRED: u8 = 0o55;
pub const FIFO_FLAG: u8 = 0o66;
pub const CPU_READY: u8 = 0o77;

/// The four bytes of one state.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    pub length_or_branch: u8,
    pub opcode: u8,
    pub output: u8,
    pub logic: u8,
}

impl State {
    /// A state that lasts `length` clocks.
    pub fn lasting(length: u8) -> Self {
        Self { length_or_branch: length, ..Self::default() }
    }

    /// A decision point.
    pub fn branch(logic: u8, if_true: u8, if_false: u8) -> Self {
        Self { length_or_branch: if_true << 3 | if_false, opcode: DP, output: 0, logic }
    }

    /// A decision point that goes to `state` either way.
    pub fn jump(state: u8) -> Self {
        Self::branch(RDY0, state, state)
    }

    pub fn doing(self, actions: u8) -> Self {
        Self { opcode: self.opcode | actions, ..self }
    }

    pub fn showing(self, output: u8) -> Self {
        Self { output, ..self }
    }

    pub fn re_executed(self) -> Self {
        Self { length_or_branch: self.length_or_branch | RE_EXECUTE, ..self }
    }

    pub fn has(self, bits: u8) -> bool {
        self.opcode & bits == bits
    }
}

/// Assembly that loads `states` as waveform `number`.
pub fn load_waveform(number: u8, states: &[State]) -> String {
    let rows: [fn(&State) -> u8; 4] =
        [|it| it.length_or_branch, |it| it.opcode, |it| it.output, |it| it.logic];
    let mut source = String::new();
    for (row, field) in rows.iter().enumerate() {
        source += &format!("mov dptr,#WAVEDATA + 32 * {number} + 8 * {row}\n");
        for state in states {
            source += &format!("mov a,#{}\n movx @dptr,a\n inc dptr\n", field(state));
        }
    }
    source
}
