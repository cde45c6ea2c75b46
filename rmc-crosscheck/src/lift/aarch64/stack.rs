//! Loads and stores that go through an address in the stack.

use super::{AArch64, bracketed, content, number, resize, size};
use crate::lift::frame::Content;
use crate::lift::target::Target;
use crate::lift::walk::Lifter;

/// Lifts an ordinary load or store if its address is in the stack, and says whether it was.
pub(super) fn lift(out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<bool, String> {
    let stems = ["ldr", "ldur", "ldp", "str", "stur", "stp"];
    let suffix = stems.iter().find_map(|stem| mnemonic.strip_prefix(stem));
    let address = operands
        .iter()
        .enumerate()
        .find_map(|(at, operand)| Some((at, bracketed(operand)?)));
    let (Some(suffix), Some((at, inside))) = (suffix, address) else {
        return Ok(false);
    };
    let base = inside.first().ok_or("the address is empty")?;
    let Some(start) = out.stack_address(base, 0) else {
        return Ok(false);
    };
    let displaced = |by: Option<&&str>| {
        by.map_or(Ok(0), |text| number(text))
            .map(|by| start.wrapping_add(by))
    };
    let mut offset = displaced(inside.get(1))?;
    if operands[at].ends_with('!') {
        out.assume(base, Content::Stack(offset));
    } else if operands.len() > at + 1 {
        out.assume(base, Content::Stack(displaced(operands.last())?));
    }
    for register in &operands[..at] {
        let width = size(register)?;
        let bytes = match suffix.trim_start_matches('s') {
            "" => width,
            "b" => 1,
            "h" => 2,
            "w" => 4,
            _ => return Err("unknown instruction".into()),
        };
        if mnemonic.starts_with("st") {
            if let Some(slot) = out.spill(offset, bytes, content(out, register)) {
                AArch64.copy(out, slot, register)?;
            }
        } else if let Some(part) = out.reload(register, offset, bytes)? {
            let (low, high) = (part.shift, part.shift + 8 * u32::from(bytes) - 1);
            let whole = if low > 0 { 8 } else { width };
            let (to, slot) = (resize(register, whole), out.name(part.slot, whole));
            out.emit(match suffix.starts_with('s') {
                _ if low == 0 && bytes == width => format!("mov {to},{slot}"),
                true => format!("sbfm {to},{slot},#{low},#{high}"),
                false => format!("ubfm {to},{slot},#{low},#{high}"),
            })?;
            if whole > width {
                out.emit(format!("mov {register},{register}"))?;
            }
        }
        offset = offset.wrapping_add(bytes.into());
    }
    Ok(true)
}
