//! Everything that changes while it passes between the core and the interface.
//!
//! IFCLK may be slow, or stop at any moment, and firmware must not notice. So the core keeps the
//! books. It lends buffers through the `mailbox`, and learns what became of them from the `journal`.
//! To take them back it uses a `flush`, which needs no IFCLK. The CPU waits for the interface only
//! while firmware ends an IN packet.

mod flush;
mod journal;
mod mailbox;

pub use flush::{Flush, flush_time};
pub use journal::{Entry, GpifEvents, Journal};
pub use mailbox::{Mailbox, Message, MessageKind, silence};
