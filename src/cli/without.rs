//! `--without`, which every command that makes a chip has.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::chip::OptionalPart;

const ALL_OPTIONAL: &str = "all-optional";

#[derive(Args)]
pub struct Without {
    /// Leave parts of the chip out. Their registers then read as at reset
    #[arg(long, value_name = "PART,...", value_delimiter = ',', value_parser = names())]
    without: Vec<String>,
}

fn names() -> PossibleValuesParser {
    let all = PossibleValue::new(ALL_OPTIONAL);
    OptionalPart::ALL.map(|part| PossibleValue::new(part.name())).into_iter().chain([all]).into()
}

impl Without {
    pub fn parts(&self) -> impl Iterator<Item = OptionalPart> {
        let is_given = |name: &str| self.without.iter().any(|given| given == name);
        let named = OptionalPart::ALL.into_iter().filter(move |part| is_given(part.name()));
        named.chain(OptionalPart::all_optional().filter(move |_| is_given(ALL_OPTIONAL)))
    }
}
