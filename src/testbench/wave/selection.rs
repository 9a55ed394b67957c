//! Which signals a waveform has.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use glob::Pattern;

use super::WaveOptions;
use super::pins::Sample;

pub struct Selection {
    pub(super) has_clk: bool,
    /// A bit for each of [`Sample::signals`].
    pub(super) pins: u64,
    /// With their widths.
    inner: BTreeMap<String, usize>,
    /// The user's logic's, in the order of their names.
    pub(super) of_logic: Vec<Watched>,
    pub(super) follows_fetches: bool,
}

/// A signal that is not the chip's.
pub struct Watched {
    /// With a dot after each of its scopes.
    pub name: String,
    pub width: usize,
    pub read: Box<dyn Fn() -> u64>,
}

/// A line of a file's header.
pub enum Declaration<'a> {
    Scope(&'a str),
    Signal(&'a str, usize),
    EndOfScope,
}

impl Declaration<'_> {
    pub fn width(&self) -> Option<usize> {
        if let Self::Signal(_, width) = self { Some(*width) } else { None }
    }
}

/// Gives the names and widths of signals.
type ListSignals<'a> = dyn Fn() -> Result<Vec<(String, usize)>> + 'a;

impl WaveOptions {
    /// A glob takes the pins that it matches, or if there are none the inner signals. So `*` is all
    /// pins, and `p?` is the ports. With no glob, there are the pins and all that is `of_logic`.
    ///
    /// `list_inner` gives the chip's inner signals, if the engine shows them.
    pub(in crate::testbench) fn select(
        &self,
        list_inner: Option<&ListSignals>,
        mut of_logic: Vec<Watched>,
    ) -> Result<Selection> {
        let mut wanted = BTreeSet::new();
        let pin_names: Vec<_> = Sample::names().map(|(name, _)| name).chain(["clk"]).collect();
        let mut pins =
            BTreeSet::from_iter(pin_names.iter().copied().filter(|_| self.signals.is_empty()));
        let (mut inner, mut all_inner) = (BTreeMap::new(), Vec::new());
        for text in &self.signals {
            let glob = Pattern::new(&text.trim().to_ascii_lowercase());
            let glob = glob.with_context(|| format!("`{text}` is not a glob"))?;
            if pin_names.iter().any(|name| glob.matches(name)) {
                pins.extend(pin_names.iter().filter(|name| glob.matches(name)));
                continue;
            }
            let is_meant = |name: &&String| glob.matches(&name.to_ascii_lowercase());
            let meant: Vec<_> =
                of_logic.iter().map(|it| &it.name).filter(is_meant).cloned().collect();
            if !meant.is_empty() {
                wanted.extend(meant);
                continue;
            }
            let Some(list_inner) = list_inner else {
                bail!("`{text}` matches no pin, and only the native engine has inner signals");
            };
            if all_inner.is_empty() {
                all_inner = list_inner()?;
                // Each block's copy of `clk` would be drawn at every edge.
                all_inner
                    .retain(|(name, _)| !name.ends_with(".clock") && !pin_names.contains(&&**name));
            }
            let mut matches = all_inner.iter().filter(|(name, _)| glob.matches(name)).peekable();
            if matches.peek().is_none() {
                all_inner.extend(of_logic.iter().map(|it| (it.name.clone(), it.width)));
                bail!("`{text}` matches no signal. {}", nearby(text, &pin_names, &all_inner));
            }
            inner.extend(matches.cloned());
        }
        let chosen = Sample::names().enumerate().filter(|(_, (name, _))| pins.contains(name));
        of_logic.retain(|it| self.signals.is_empty() || wanted.contains(&it.name));
        of_logic.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(Selection {
            of_logic,
            has_clk: pins.contains("clk"),
            pins: chosen.map(|(index, _)| 1 << index).sum(),
            follows_fetches: pins.contains("addr") || !inner.is_empty(),
            inner,
        })
    }
}

/// Lists what is in the innermost block that `text` names.
fn nearby(text: &str, pins: &[&str], inner: &[(String, usize)]) -> String {
    let members = |prefix: &str| -> BTreeSet<String> {
        let rests = inner.iter().filter_map(|(name, _)| name.strip_prefix(prefix));
        rests
            .map(|rest| rest.split_once('.').map_or(rest.into(), |(block, _)| format!("{block}.*")))
            .collect()
    };
    let list = |names: BTreeSet<String>| Vec::from_iter(names).join(", ");
    let mut prefixes = text.rmatch_indices('.').map(|(at, _)| &text[..=at]);
    match prefixes.find(|prefix| !members(prefix).is_empty()) {
        Some(prefix) => format!("`{prefix}` has {}", list(members(prefix))),
        None => {
            let blocks = members("").into_iter().filter(|name| name.ends_with('*')).collect();
            format!("The pins are {}; inside are {}", pins.join(", "), list(blocks))
        }
    }
}

impl Selection {
    /// The signals that the engine must probe.
    pub fn inner_names(&self) -> Vec<String> {
        self.inner.keys().cloned().collect()
    }

    /// `clk`, the other pins, and the inner signals in the scopes that their names have.
    pub(super) fn declarations(&self) -> Vec<Declaration<'_>> {
        let mut all = vec![Declaration::Scope("softfx2")];
        all.extend(self.has_clk.then_some(Declaration::Signal("clk", 1)));
        let pins = Sample::names().enumerate().filter(|(index, _)| self.pins >> index & 1 == 1);
        all.extend(pins.map(|(_, (name, width))| Declaration::Signal(name, width.into())));
        let mut open: Vec<&str> = Vec::new();
        let of_logic = self.of_logic.iter().map(|it| (&it.name, &it.width));
        for (path, &width) in self.inner.iter().chain(of_logic) {
            let mut scopes: Vec<&str> = path.split('.').collect();
            let name = scopes.pop().unwrap_or_default();
            let shared = open.iter().zip(&scopes).take_while(|(a, b)| a == b).count();
            all.extend(open[shared..].iter().map(|_| Declaration::EndOfScope));
            all.extend(scopes[shared..].iter().map(|scope| Declaration::Scope(scope)));
            all.push(Declaration::Signal(name, width));
            open = scopes;
        }
        all.extend((0..=open.len()).map(|_| Declaration::EndOfScope));
        all
    }
}
