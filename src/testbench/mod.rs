//! A simulated chip on a simulated USB port.

mod engine;
