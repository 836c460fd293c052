//! Finds the operator or the call that an instruction came from, by its line in the listing.

use spirv::{GlslStd450Op, Op};

use super::listing::Listing;
use crate::front::source::Location;
use crate::front::tokens::{Kind, Token, closing, text_at};
use crate::spirv::Instruction;

/// How GLSL and HLSL write an instruction that can be at fault. Any other gets its whole line.
fn spellings(instruction: &Instruction) -> &'static [&'static str] {
    use GlslStd450Op::*;
    match (instruction.op, GlslStd450Op::from_u32(instruction.word(3))) {
        (Op::FDiv | Op::SDiv | Op::UDiv, _) => &["/", "/=", "rcp"],
        (Op::FMod | Op::FRem | Op::SMod | Op::SRem | Op::UMod, _) => &["mod", "fmod", "%", "%="],
        (Op::ShiftLeftLogical, _) => &["<<", "<<="],
        (Op::ShiftRightLogical | Op::ShiftRightArithmetic, _) => &[">>", ">>="],
        (Op::BitFieldSExtract | Op::BitFieldUExtract, _) => &["bitfieldExtract"],
        (Op::BitFieldInsert, _) => &["bitfieldInsert"],
        (Op::ExtInst, Some(function)) => match function {
            Pow => &["pow"],
            Sqrt => &["sqrt"],
            InverseSqrt => &["inversesqrt", "rsqrt"],
            Normalize => &["normalize"],
            Exp => &["exp"],
            Exp2 => &["exp2"],
            Log => &["log"],
            Log2 => &["log2", "log10"],
            Asin => &["asin"],
            Acos => &["acos"],
            Atan2 => &["atan", "atan2"],
            Tan => &["tan"],
            SmoothStep => &["smoothstep"],
            FClamp => &["clamp"],
            Length => &["length"],
            MatrixInverse => &["inverse"],
            _ => &[],
        },
        _ => &[],
    }
}

impl Listing<'_, '_> {
    /// Where an instruction stands in the user's file. It is asked once of each, in their order.
    pub fn locate(&self, instruction: &Instruction) -> Option<Location> {
        let (line, is_function) = (instruction.line.line as usize, instruction.op == Op::Function);
        let (part, tokens, at) = self.at(line)?;
        let start = part.item().tokens.start;
        let whole_line = |at| {
            let (outline, line) = part.file.origin(start + at);
            Location::whole_line(&outline.unit.file, line)
        };
        let first = match spellings(instruction) {
            _ if is_function => part.item().names.first().map(|name| name - start),
            [] => None,
            names => self.claim(tokens, at, line - at, names),
        };
        let Some(first) = first else { return Some(whole_line(at)) };
        let is_call = !is_function && tokens[first].is_word();
        let last = is_call.then(|| closing(tokens, first + 1));
        let Some(mut place) = part.file.locate(start + first) else {
            return Some(whole_line(first));
        };
        let end = last.and_then(|last| part.file.locate(start + last));
        if let Some(end) =
            end.filter(|end| end.line == place.line && end.range.end > place.range.end)
        {
            place.range.end = end.range.end;
        }
        Some(place)
    }

    /// The operator or call that an instruction stands for. glslang gives it the line of its last
    /// variable, `at`. Instructions come innermost first, so it is the first free one to end after that.
    fn claim(
        &self,
        tokens: &[Token],
        at: usize,
        first_line: usize,
        names: &[&str],
    ) -> Option<usize> {
        let mut claimed = self.claimed.borrow_mut();
        let start = tokens[..at].iter().rposition(|token| token.text == ";").map_or(0, |at| at + 1);
        let end = (at..tokens.len()).find(|&at| tokens[at].text == ";").unwrap_or(at);
        let free = (start..=end).filter(|index| {
            names.contains(&tokens[*index].text) && !claimed.contains(&(first_line + index))
        });
        let ends = free.map(|index| (operand_end(tokens, index), index));
        let (_, index) = ends
            .filter(|&(end, _)| end >= at)
            .min_by_key(|&(end, index)| (end, usize::MAX - index))?;
        claimed.insert(first_line + index);
        Some(index)
    }
}

/// The last token of a call, or of an operator's right operand.
fn operand_end(tokens: &[Token], operator: usize) -> usize {
    let mut at = operator + 1;
    if tokens[operator].is_word() {
        return closing(tokens, at);
    }
    while ["-", "+"].contains(&text_at(tokens, at)) {
        at += 1;
    }
    while let Some(token) = tokens.get(at) {
        let is_operator = token.kind == Kind::Punctuation && token.text != ".";
        match token.nesting() {
            1 => at = closing(tokens, at),
            0 if !is_operator || tokens[operator].text.ends_with('=') && token.text != ";" => {}
            _ => break,
        }
        at += 1;
    }
    at - 1
}
