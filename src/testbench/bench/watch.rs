//! What the bench has noticed of the firmware.

use anyhow::Result;

use super::Bench;
use crate::chip::registers::reg;
use crate::firmware::{ADDRESS_SPACE, MAIN_RAM};
use crate::testbench::{Pin, Setup, Warning};

impl Bench {
    /// All warnings so far, oldest first. Those of a crash need the native engine.
    pub fn warnings(&mut self) -> &[Warning] {
        self.catch_up_or_fail();
        &self.warnings.all
    }

    /// As [`Bench::finish`], with all warnings. Some can be given only at the end, such as that of a
    /// pin model that has been of no use.
    pub fn finish_with_warnings(mut self) -> Result<Vec<Warning>> {
        self.close().map(|()| std::mem::take(&mut self.warnings.all))
    }

    /// Why the latest enumeration may have failed, in lines that go on from a message.
    pub(crate) fn diagnosis(&mut self) -> String {
        self.catch_up_or_fail();
        self.host.unserved_request().map_or(String::new(), |request| self.explain(request))
    }

    /// Reads the chip's logs, and takes the host's news of requests that have failed.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        if let (Some(debugger), Some(chip)) = (&mut self.debugger, self.circuit.inside()) {
            let nowhere =
                match (self.circuit.has_external_memory(), self.circuit.view().levels.get(Pin::EA))
                {
                    (true, _) => ADDRESS_SPACE,
                    (false, true) => 0,
                    (false, false) => MAIN_RAM.end.into(),
                };
            debugger.catch_up(chip, nowhere, &mut self.warnings)?;
        }
        for (reason, request) in self.host.take_lapses() {
            self.warnings.add(Warning::new("request", reason + &self.explain(request)));
        }
        Ok(())
    }

    /// A simulation follows the firmware, but a bitstream has what the logic's file says.
    pub(super) fn check_ifclk_polarity(&mut self) {
        let ifconfig =
            self.circuit.inside().and_then(|chip| chip.register_named("parallel.ifconfig"));
        let Some((ifconfig, expected)) = ifconfig.zip(self.ifclk_polarity.take()) else { return };
        let is_set = |bit: usize| ifconfig >> bit & 1 != 0;
        let actual = is_set(reg::IFCONFIG::IFCLKPOL);
        if is_set(reg::IFCONFIG::IFCFG + 1) && actual != expected {
            let message = format!(
                "the firmware has {} IFCONFIG.IFCLKPOL. For `generate` and `build`, the logic needs \
                 `ifclkpol = {actual}` in a TOML file",
                if actual { "set" } else { "cleared" }
            );
            self.warnings.add(Warning::new("ifclkpol", message));
        }
    }

    /// An error shows in the next call that lets time pass.
    fn catch_up_or_fail(&mut self) {
        if let Err(error) = self.catch_up() {
            self.fail(error);
        }
    }

    fn explain(&self, request: Setup) -> String {
        let parts = self.debugger.as_ref().zip(self.circuit.inside());
        let state = parts.map_or(String::new(), |(debugger, chip)| debugger.diagnosis(chip));
        format!("\n  the request: {}{state}", request.describe())
    }
}
