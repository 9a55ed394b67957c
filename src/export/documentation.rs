//! The names and comments that `build.rs` found in the source.

/// A struct of the logic.
pub struct Documented {
    pub name: &'static str,
    pub doc: &'static str,
    /// Each field that rust-hdl sees, with its comment.
    pub fields: &'static [(&'static str, &'static str)],
    /// Each comment in its kernel, after the signal that is assigned next. `*` is any index.
    pub comments: &'static [(&'static str, &'static str)],
}

const ALL: &[Documented] = include!(concat!(env!("OUT_DIR"), "/documented.rs"));

impl Documented {
    /// The struct that has exactly these fields.
    pub fn with_fields(fields: &[String]) -> Option<&'static Self> {
        ALL.iter().find(|known| known.fields.iter().map(|(name, _)| *name).eq(fields))
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.iter().find(|known| known.name == name)
    }

    pub fn field(&self, name: &str) -> &'static str {
        self.fields.iter().find(|(field, _)| *field == name).map_or("", |(_, doc)| doc)
    }
}
