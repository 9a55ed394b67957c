//! One GPIF transaction: its registers, the firmware that performs it, and what came of it.

use softfx2::testbench::ExternalClock;

use super::{Rig, SAS, State, Trace, WAIT_FOR_DONE, load_waveform};

/// A transaction of no more clocks may be over by the time that firmware first looks.
const CLOCKS_IN_AN_INSTRUCTION: usize = 4;

/// In the order of the fields of GPIFWFSELECT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    FifoRead,
    FifoWrite,
    SingleRead,
    SingleWrite,
}

/// As coded in EPxGPIFFLGSEL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// At least [`Transaction::threshold`] bytes: in the open IN packet, or in the whole OUT FIFO.
    Programmable,
    Empty,
    Full,
}

#[derive(Clone, Copy, Debug)]
pub enum Ifclk {
    Internal48,
    Internal30,
    External(ExternalClock),
}

/// Every endpoint has two buffers, and commits by itself.
#[derive(Clone, Debug)]
pub struct Transaction {
    pub kind: Kind,
    pub states: Vec<State>,
    pub waveform_number: u8,
    /// Trigger through the SFRs, or else through the data space.
    pub by_sfr: bool,
    pub ifclk: Ifclk,
    pub is_inverted: bool,
    pub endpoint: u8,
    pub is_wide: bool,
    pub count: u32,
    pub flag: Flag,
    pub threshold: u8,
    pub stops_on_flag: bool,
    pub ready_config: u8,
    pub ctl_config: u8,
    pub idle_ctl: u8,
    pub drives_in_idle: bool,
    pub address: u16,
    /// What SGLDATH:L drive.
    pub single_word: u16,
    /// What the host sends before a FIFO write.
    pub packets: Vec<Vec<u8>>,
    /// AUTOINLEN.
    pub packet_length: u16,
    /// More registers, which are written last.
    pub registers: Vec<(&'static str, u8)>,
    /// How many times firmware polls DONE before it aborts. A poll lasts 36 clocks of 48 MHz.
    pub polls: u8,
}

/// The registers that a transaction changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Results {
    pub count: u32,
    pub address: u16,
    pub single_word: u16,
    /// GPIFIRQ.
    pub requests: u8,
    /// EPxFIFOBCH:L.
    pub fifo_bytes: u16,
}

#[derive(Debug)]
pub struct Outcome {
    pub trace: Trace,
    /// DONE rose without an abort.
    pub has_finished: bool,
    pub results: Results,
    /// What the host gets after a FIFO read, once firmware has committed the rest.
    pub packets: Vec<Vec<u8>>,
}

impl Outcome {
    pub fn words(&self) -> Vec<u16> {
        self.packets.concat().chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]])).collect()
    }
}

impl Transaction {
    /// 16 bits wide at 48 MHz, on EP6 for a read and on EP2 for a write, with a count of 1.
    pub fn new(kind: Kind, states: &[State]) -> Self {
        Self {
            kind,
            states: states.to_vec(),
            waveform_number: 0,
            by_sfr: true,
            ifclk: Ifclk::Internal48,
            is_inverted: false,
            endpoint: if kind == Kind::FifoRead { 6 } else { 2 },
            is_wide: true,
            count: 1,
            flag: Flag::Empty,
            threshold: 0,
            stops_on_flag: false,
            ready_config: SAS,
            ctl_config: 0,
            idle_ctl: 0xFF,
            drives_in_idle: false,
            address: 0,
            single_word: 0,
            packets: Vec::new(),
            packet_length: 512,
            registers: Vec::new(),
            polls: 100,
        }
    }

    /// The same, with this change.
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn is_single(&self) -> bool {
        matches!(self.kind, Kind::SingleRead | Kind::SingleWrite)
    }

    /// Assembly that starts the transaction with its last instruction.
    pub fn trigger(&self) -> String {
        let (endpoint, [low, _]) = (self.endpoint, self.single_word.to_le_bytes());
        match (self.kind, self.by_sfr) {
            (Kind::FifoRead, true) => format!("mov GPIFTRIG,#{}", 4 + endpoint / 2 - 1),
            (Kind::FifoWrite, true) => format!("mov GPIFTRIG,#{}", endpoint / 2 - 1),
            (Kind::SingleRead, true) => "mov a,GPIFSGLDATLX".into(),
            (Kind::SingleWrite, true) => format!("mov GPIFSGLDATLX,#{low}"),
            (Kind::FifoRead, false) => format!("xread EP{endpoint}GPIFTRIG"),
            (Kind::FifoWrite, false) => format!("xwrite EP{endpoint}GPIFTRIG,#0xFF"),
            (Kind::SingleRead, false) => "xread XGPIFSGLDATLX".into(),
            (Kind::SingleWrite, false) => format!("xwrite XGPIFSGLDATLX,#{low}"),
        }
    }

    /// GPIF mode, with the clock and GSTATE on their pins.
    fn ifconfig(&self) -> u8 {
        let source = match self.ifclk {
            Ifclk::Internal48 => 0xE0,
            Ifclk::Internal30 => 0xA0,
            Ifclk::External(_) => 0x00,
        };
        source | u8::from(self.is_inverted) << 4 | 0x06
    }

    fn set_up_fifo(&self) -> String {
        let (endpoint, wide) = (self.endpoint, u8::from(self.is_wide));
        let (config, auto) = if self.kind == Kind::FifoRead { (0xE2, 0x08) } else { (0xA2, 0x10) };
        let widths = [2, 4, 6, 8].map(|any| format!("xwrite EP{any}FIFOCFG,#{wide}\n")).concat();
        format!(
            "{widths}
            xwrite EP{endpoint}CFG,#{config}
            xwrite FIFORESET,#{endpoint}
            xwrite TOGCTL,#{endpoint} | {direction}
            xwrite TOGCTL,#{endpoint} | {direction} | TOGCTL_R
            xwrite EP{endpoint}AUTOINLENH,#high({length})
            xwrite EP{endpoint}AUTOINLENL,#low({length})
            xwrite EP{endpoint}FIFOPFH,#0xC0
            xwrite EP{endpoint}FIFOPFL,#{threshold}
            xwrite EP{endpoint}FIFOCFG,#{auto} | {wide}
            xwrite EP{endpoint}GPIFFLGSEL,#{flag}
            xwrite EP{endpoint}GPIFPFSTOP,#{stop}\n",
            direction = if self.kind == Kind::FifoRead { "TOGCTL_IO" } else { "0" },
            length = self.packet_length,
            threshold = self.threshold,
            flag = self.flag as u8,
            stop = u8::from(self.stops_on_flag),
        )
    }

    fn set_up(&self) -> String {
        // The other kinds of transaction get another waveform.
        let field = 2 * self.kind as u8;
        let select = (0x55 * self.waveform_number) ^ !(3 << field);
        let count = self.count.to_le_bytes();
        let registers = [
            ("IFCONFIG", self.ifconfig()),
            ("PORTCCFG", 0xFF),
            ("PORTECFG", 0x80),
            ("GPIFWFSELECT", select),
            ("GPIFREADYCFG", self.ready_config),
            ("GPIFCTLCFG", self.ctl_config),
            ("GPIFIDLECTL", self.idle_ctl),
            ("GPIFIDLECS", self.drives_in_idle.into()),
            ("GPIFADRH", (self.address >> 8) as u8),
            ("GPIFADRL", self.address as u8),
            ("GPIFTCB3", count[3]),
            ("GPIFTCB2", count[2]),
            ("GPIFTCB1", count[1]),
            ("GPIFTCB0", count[0]),
            ("XGPIFSGLDATH", (self.single_word >> 8) as u8),
            ("GPIFIRQ", 3),
        ];
        let writes = registers.iter().chain(&self.registers);
        self.set_up_fifo()
            + &load_waveform(self.waveform_number, &self.states)
            + &writes.map(|(name, value)| format!("xwrite {name},#{value}\n")).collect::<String>()
    }

    fn report_results(&self) -> String {
        let fifo_bytes = ["L", "H"].map(|half| format!("EP{}FIFOBC{half}", self.endpoint));
        let names = ["GPIFTCB0", "GPIFTCB1", "GPIFTCB2", "GPIFTCB3", "GPIFADRL", "GPIFADRH"]
            .into_iter()
            .chain(["XGPIFSGLDATLNOX", "XGPIFSGLDATH", &fifo_bytes[0], &fifo_bytes[1], "GPIFIRQ"]);
        names.map(|name| format!("xread {name}\n report\n")).collect()
    }

    /// Reports DONE after the trigger and after the last poll, and then the results.
    fn run_or_abort(&self) -> String {
        format!(
            "       orl OEA,#4
                    mov r7,#{polls}
                    {trigger}
                    mov a,GPIFTRIG
                    report
            poll:   mov a,GPIFTRIG
                    jb ACC.7,ended
                    djnz r7,poll
                    setb IOA.2
                    xwrite GPIFABORT,#0xFF
                    {WAIT_FOR_DONE}
                    clr IOA.2
                    clr a
            ended:
                    report
                    {results}",
            polls = self.polls,
            trigger = self.trigger(),
            results = self.report_results(),
        )
    }
}

impl Results {
    fn parse(bytes: &[u8]) -> Self {
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        Self {
            count: u32::from(word(2)) << 16 | u32::from(word(0)),
            address: word(4),
            single_word: word(6),
            fifo_bytes: word(8),
            requests: bytes[10],
        }
    }
}

impl Rig {
    /// Does all that comes before the trigger, and starts a trace.
    pub fn prepare(&mut self, transaction: &Transaction) {
        let clock = if let Ifclk::External(clock) = transaction.ifclk { Some(clock) } else { None };
        self.set_ifclk(clock).unwrap();
        self.run(&transaction.set_up());
        // The host, too, starts again with DATA0.
        for address in [transaction.endpoint, transaction.endpoint | 0x80] {
            self.host().set_toggle(address, false);
        }
        for packet in &transaction.packets {
            self.bulk_out(transaction.endpoint, packet).unwrap();
        }
        self.settle();
        self.record(transaction.is_inverted);
    }

    /// Runs `transaction` to its end, or aborts it.
    pub fn perform(&mut self, transaction: &Transaction) -> Outcome {
        self.prepare(transaction);
        let reports = self.run(&transaction.run_or_abort());
        let trace = self.trace();
        if trace.active().len() > CLOCKS_IN_AN_INSTRUCTION {
            assert_eq!(reports[0] & 0x80, 0, "DONE at the instruction after the trigger");
        }
        let has_finished = reports[1] & 0x80 != 0;
        let results = Results::parse(&self.run(&transaction.report_results()));
        if has_finished {
            assert_eq!(Results::parse(&reports[2..]), results, "results right after DONE");
        }
        let mut packets = Vec::new();
        if transaction.kind == Kind::FifoRead {
            self.run(&format!("xwrite INPKTEND,#{}", transaction.endpoint));
            packets = self.drain(transaction.endpoint);
        }
        Outcome { trace, has_finished, results, packets }
    }
}
