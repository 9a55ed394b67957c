//! The unit of the buffer manager's work.

use crate::cells::kernel::*;

/// What a job does.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Task {
    Idle,
    /// Answer firmware's read of a status register. Nothing changes.
    Read,
    /// Send the FIFO its next buffer, or a held one, or else only its threshold. No buffer changes owner.
    Grant,
    /// Do what needs no event: pass a buffer with no packet on, commit one for AUTOIN or AUTOOUT,
    /// and bring the flags up to date.
    Visit,
    /// FIFORESET: every IN buffer goes to the FIFO, and every OUT buffer to the CPU.
    Reset,
    /// AUTOOUT has been set with DYN_OUT clear: all of the CPU's buffers count as skipped.
    SkipAll,
    /// Firmware commits or skips an OUT buffer.
    Commit,
    /// USB has received or sent a packet.
    Packet,
    /// Follow what the master did in one clock.
    Report,
    /// Finish firmware's end of an IN packet, on which the FIFO has acted.
    EndAnswered,
    /// Finish it while the FIFO is locked out.
    EndLocked,
}

/// One clock's work, on one endpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Job {
    pub task: Task,
    pub endpoint: Bits<2>,
}

/// How firmware has asked for a buffer to be handed on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FirmwareOrder {
    pub endpoint: Bits<2>,
    /// The packet is dropped.
    pub skips: Bit,
    /// Its length is `length`, and not what the buffer was filled with.
    pub sets_length: Bit,
    pub length: Bits<11>,
    /// Instead, firmware reads EPxBCH or EPxBCL.
    pub reads_length: Bit,
}

/// A packet that USB has received or sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FinishedPacket {
    /// Held until its job is given.
    pub is_waiting: Bit,
    pub endpoint: Bits<2>,
}

/// The work that earlier jobs have left. Each set has one bit for each endpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Backlog {
    /// These need a `Visit`.
    pub to_visit: Bits<4>,
    /// These need a `Grant`.
    pub to_grant: Bits<4>,
    /// A `Grant` is in the pipeline, and will need the mailbox.
    pub is_granting: Bit,
    /// These FIFOs must be cleared at this edge.
    pub to_clear: Bits<4>,
}
