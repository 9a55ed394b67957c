//! What looks wrong in a run that nevertheless goes on.

use std::collections::HashSet;
use std::fmt;

use serde::Serialize;

/// Something suspicious that the bench has seen. `docs/debugging.md` lists the kinds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// Such as `no-memory` or `syncdelay`.
    pub kind: &'static str,
    /// For people. It may have several lines.
    pub message: String,
    /// It works here, but not on the silicon.
    #[serde(skip)]
    pub is_lint: bool,
}

impl Warning {
    pub(crate) fn new(kind: &'static str, message: String) -> Self {
        Self { kind, message, is_lint: false }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "warning[{}]: {}", self.kind, self.message)
    }
}

pub(crate) type Listener = fn(&Warning);

/// All of one run.
#[derive(Default)]
pub(crate) struct Warnings {
    pub all: Vec<Warning>,
    /// Hears of each at once.
    listener: Option<Listener>,
    places: HashSet<(&'static str, u16)>,
}

impl Warnings {
    /// A program that has run wild goes wrong in ever new places.
    const MOST_OF_A_KIND: usize = 8;

    pub fn new(listener: Option<Listener>) -> Self {
        Self { listener, ..Self::default() }
    }

    pub fn add(&mut self, warning: Warning) {
        let is_alike = |other: &&Warning| other.kind == warning.kind;
        let is_wanted = warning.is_lint || {
            let alike: Vec<_> = self.all.iter().filter(is_alike).collect();
            alike.len() < Self::MOST_OF_A_KIND && !alike.contains(&&warning)
        };
        if is_wanted {
            self.listener.inspect(|listener| listener(&warning));
            self.all.push(warning);
        }
    }

    /// Whether this is the first time that the code at `address` has given cause for `kind`.
    pub fn is_new(&mut self, kind: &'static str, address: u16) -> bool {
        self.places.insert((kind, address))
    }
}
