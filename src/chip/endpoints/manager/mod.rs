//! The buffer manager: it decides, in the core domain, who owns each buffer.
//!
//! One job enters in each clock, and takes three:
//!
//! 1. `rules` says what the job does, and `ring` moves the buffers.
//! 2. `byte_counts` adds up, and `summary` tells USB, the window and the scheduler the outcome.
//! 3. `threshold` and `status` set the flags that count bytes. A grant enters the mailbox.
//!
//! A table is read and written in the same stage, so a job sees all that the one before it did.

mod byte_counts;
mod dispatcher;
mod firmware;
mod job;
mod packet_end;
mod pipeline;
mod ring;
mod rules;
mod scheduler;
mod status;
mod summary;
mod threshold;

pub use dispatcher::Dispatcher;
pub use job::FinishedPacket;
pub use pipeline::JobPipeline;
pub use summary::{Update, UsbView, WindowView};
