//! Notices a program that has run wild.

use super::Scene;
use super::cpu::Cycle;
use crate::chip::registers::sfr;
use crate::firmware::Instruction;
use crate::testbench::Warning;

const SP: u8 = sfr::SP as u8;
const INC_DIRECT: u8 = 0x05;
const ADD_IMMEDIATE: u8 = 0x24;
const MOV_TO_A: u8 = 0xE5;
const MOV_FROM_A: u8 = 0xF5;

#[inline]
pub fn check_cycle(cycle: Cycle, scene: &mut Scene) {
    if cycle.sp == 0 && cycle.stack_step == 1 {
        report_stack(scene);
    }
}

/// `cycle` is its last. It is not in the history yet. No code can be fetched from `nowhere` up.
#[inline]
pub fn check_instruction(
    instruction: Instruction,
    cycle: Cycle,
    nowhere: usize,
    scene: &mut Scene,
) {
    let is_nowhere = |it: Instruction| usize::from(it.address) >= nowhere;
    if is_nowhere(instruction) && !scene.cpu.earlier(0).is_some_and(is_nowhere) {
        report("no-memory", instruction.address, scene, |place| {
            format!(
                "the CPU fetches from {place}, where no memory answers; `--attach ram` adds some"
            )
        });
    }
    // A loop of one instruction at address 0 is how the shortest programs wait.
    if instruction.address == 0
        && let Some(previous) = scene.cpu.earlier(0).filter(|it| it.address != 0)
    {
        report("restart", previous.address, scene, |place| {
            format!("the program has come back to 0x0000 from {place}, with no reset")
        });
    }
    let growth = match instruction.bytes {
        [INC_DIRECT, SP, _] => 1,
        [MOV_FROM_A, SP, _] => frame_size(scene).unwrap_or(0),
        _ => 0,
    };
    if cycle.sp.checked_add(growth).is_none() {
        report_stack(scene);
    }
}

/// How far the last two instructions have moved a copy of SP up, as a reentrant function does.
fn frame_size(scene: &Scene) -> Option<u8> {
    match [scene.cpu.earlier(1)?, scene.cpu.earlier(0)?].map(|it| it.bytes) {
        [[MOV_TO_A, SP, _], [ADD_IMMEDIATE, size @ ..0x80, _]] => Some(size),
        _ => None,
    }
}

fn report_stack(scene: &mut Scene) {
    report("stack-overflow", scene.cpu.location(), scene, |place| {
        format!("at {place} the stack runs over the top of internal RAM, and into the registers")
    });
}

#[cold]
fn report(kind: &'static str, address: u16, scene: &mut Scene, text: impl Fn(String) -> String) {
    if scene.warnings.is_new(kind, address) {
        let history = scene.cpu.last_instructions(scene.symbols);
        scene.warnings.add(Warning::new(kind, text(scene.symbols.describe(address)) + &history));
    }
}
