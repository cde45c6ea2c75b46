//! The only `unsafe` code: the entry points, the shim, and what inkwell does not wrap.
//!
//! Every handle here rests on one invariant: it points into the module that the host lent to [`rmc_run`], is used
//! on that thread before the call returns, and is not used after it has been erased.

use std::ffi::{CStr, c_char, c_void};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};

use inkwell::basic_block::BasicBlock;
use inkwell::types::{AnyTypeEnum, BasicTypeEnum};
use inkwell::values::{AsValueRef, BasicValueEnum, FunctionValue, InstructionValue, PhiValue};
use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::{LLVMContextRef, LLVMMetadataRef, LLVMModuleRef, LLVMValueRef};
use llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout, LLVMPointerSize};
use llvm_sys::transforms::pass_builder::*;
pub use llvm_sys::{
    LLVMAtomicOrdering as Ordering, LLVMAtomicRMWBinOp as RmwOp, LLVMOpcode as Opcode,
};
use llvm_sys::{LLVMIntPredicate, LLVMTypeKind, LLVMValueKind};

pub type Module = inkwell::module::Module<'static>;
pub type Function = FunctionValue<'static>;
pub type Block = BasicBlock<'static>;
pub type Type = BasicTypeEnum<'static>;

/// What an instruction may do, as LLVM's optimiser sees it.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Effects {
    pub reads: bool,
    pub writes: bool,
    pub throws: bool,
    pub returns: bool,
    /// It is an intrinsic that touches no memory which the program can see.
    pub hidden_state_only: bool,
}

unsafe extern "C" {
    fn rmc_require_llvm_22();
    fn rmc_register(builder: *mut c_void);
    fn rmc_diagnose(context: LLVMContextRef, text: *const u8, length: usize, error: bool);
    fn rmc_wants_remarks(context: LLVMContextRef) -> bool;
    fn rmc_remark(function: LLVMValueRef, line: u32, text: *const u8, length: usize);
    fn rmc_inline(call: LLVMValueRef) -> bool;
    fn rmc_add_landing_pad(call: LLVMValueRef);
    fn rmc_drop_poison_flags(instruction: LLVMValueRef);
    fn rmc_effects(instruction: LLVMValueRef, out: *mut Effects);
}

/// LLVM's `PassPluginLibraryInfo`, version 2.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(*mut c_void),
    before_codegen: *const c_void,
}

#[unsafe(no_mangle)]
extern "C" fn llvmGetPassPluginInfo() -> PluginInfo {
    // SAFETY: it takes nothing, and calls only the C library.
    unsafe { rmc_require_llvm_22() };
    PluginInfo {
        api_version: 2,
        name: c"rmc".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: rmc_register,
        before_codegen: null(),
    }
}

#[unsafe(no_mangle)]
extern "C" fn rmc_run(module: LLVMModuleRef) -> bool {
    // SAFETY: the shim passes the host's module, which is never dropped here.
    crate::run(&ManuallyDrop::new(unsafe { Module::new(module) }))
}

/// Calls into LLVM with handles that the caller has checked to be of the right kind.
macro_rules! ffi {
    ($call:expr) => {
        // SAFETY: the handles are live, by this module's invariant.
        unsafe { $call }
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
}

/// Reports through the host, which after an error writes no output and exits with a failure.
pub fn diagnose(module: &Module, severity: Severity, text: &str) {
    ffi!(rmc_diagnose(
        LLVMGetModuleContext(module.as_mut_ptr()),
        text.as_ptr(),
        text.len(),
        severity == Severity::Error
    ));
}

/// Whether the host shows or records this pass's remarks.
pub fn wants_remarks(module: &Module) -> bool {
    ffi!(rmc_wants_remarks(LLVMGetModuleContext(module.as_mut_ptr())))
}

/// Makes a remark at a line of the function's file, or with none at the function itself.
pub fn remark(function: Function, line: Option<u32>, text: &str) {
    ffi!(rmc_remark(
        function.as_value_ref(),
        line.unwrap_or(0),
        text.as_ptr(),
        text.len()
    ));
}

/// The file and line at which a function starts, if it has debug information.
pub fn first_line(function: Function) -> Option<(PathBuf, u32)> {
    let subprogram = present(ffi!(LLVMGetSubprogram(function.as_value_ref())))?;
    Some((
        file_of(subprogram)?,
        ffi!(LLVMDISubprogramGetLine(subprogram)),
    ))
}

fn present(metadata: LLVMMetadataRef) -> Option<LLVMMetadataRef> {
    (!metadata.is_null()).then_some(metadata)
}

fn file_of(scope: LLVMMetadataRef) -> Option<PathBuf> {
    let file = present(ffi!(LLVMDIScopeGetFile(scope)))?;
    let [folder, name] = [LLVMDIFileGetDirectory, LLVMDIFileGetFilename].map(|part| {
        let mut length = 0;
        let start = ffi!(part(file, &mut length));
        text(start, length as usize)
    });
    Some(Path::new(&folder.unwrap_or_default()).join(name?))
}

/// A string that LLVM owns, unless it is empty.
fn text(start: *const c_char, length: usize) -> Option<String> {
    (length > 0).then(|| {
        String::from_utf8_lossy(ffi!(std::slice::from_raw_parts(start.cast(), length))).into_owned()
    })
}

pub fn run_passes(function: Function, passes: &CStr) {
    let options = ffi!(LLVMCreatePassBuilderOptions());
    let error = ffi!(LLVMRunPassesOnFunction(
        function.as_value_ref(),
        passes.as_ptr(),
        null_mut(),
        options
    ));
    ffi!(LLVMDisposePassBuilderOptions(options));
    assert!(error.is_null(), "LLVM rejected the pipeline {passes:?}");
}

pub fn word_bytes(module: &Module) -> u64 {
    ffi!(LLVMPointerSize(LLVMGetModuleDataLayout(
        module.as_mut_ptr()
    )))
    .into()
}

pub fn size_of(module: &Module, ty: Type) -> u64 {
    use inkwell::types::AsTypeRef;
    ffi!(LLVMABISizeOfType(
        LLVMGetModuleDataLayout(module.as_mut_ptr()),
        ty.as_type_ref()
    ))
}

pub fn delete(function: Function) {
    assert!(Value::from(function).users().next().is_none());
    ffi!(function.delete());
}

pub fn instructions(block: Block) -> impl Iterator<Item = Value> {
    std::iter::successors(block.get_first_instruction().map(Value::from), |value| {
        value.next()
    })
}

/// Any value. inkwell's enums panic on tokens and metadata, which a user's function may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(LLVMValueRef);

impl<T: AsValueRef> From<T> for Value {
    fn from(value: T) -> Self {
        Self(value.as_value_ref())
    }
}

impl Value {
    fn from_nullable(value: LLVMValueRef) -> Option<Self> {
        (!value.is_null()).then_some(Self(value))
    }

    fn kind(self) -> LLVMValueKind {
        ffi!(LLVMGetValueKind(self.0))
    }

    fn expect(self, opcodes: &[Opcode]) -> LLVMValueRef {
        assert!(
            self.opcode()
                .is_some_and(|opcode| opcodes.contains(&opcode)),
            "expected one of {opcodes:?}"
        );
        self.0
    }

    /// The opcode, if this is an instruction.
    pub fn opcode(self) -> Option<Opcode> {
        (self.kind() == LLVMValueKind::LLVMInstructionValueKind)
            .then(|| ffi!(LLVMGetInstructionOpcode(self.0)))
    }

    pub fn is(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn is_argument(self) -> bool {
        self.kind() == LLVMValueKind::LLVMArgumentValueKind
    }

    pub fn is_constant(self) -> bool {
        ffi!(LLVMIsConstant(self.0)) != 0
    }

    pub fn is_inline_asm(self) -> bool {
        self.kind() == LLVMValueKind::LLVMInlineAsmValueKind
    }

    /// The text of inline assembly, or the name of an intrinsic.
    pub fn builtin_text(self) -> Option<String> {
        if !self.is_inline_asm() {
            let intrinsic = self
                .function()
                .filter(|function| function.get_intrinsic_id() != 0)?;
            return Some(intrinsic.get_name().to_string_lossy().into_owned());
        }
        let mut length = 0;
        let start = ffi!(LLVMGetInlineAsmAsmString(self.0, &mut length));
        text(start, length)
    }

    /// The file and line of an instruction, or of the call in this function from which it was inlined.
    pub fn line(self) -> Option<(PathBuf, u32)> {
        let own = present(ffi!(LLVMInstructionGetDebugLoc(
            self.instruction().as_value_ref()
        )));
        let callers = |&inner: &LLVMMetadataRef| present(ffi!(LLVMDILocationGetInlinedAt(inner)));
        let outermost = std::iter::successors(own, callers).last()?;
        let line = Some(ffi!(LLVMDILocationGetLine(outermost))).filter(|&line| line > 0)?;
        Some((file_of(ffi!(LLVMDILocationGetScope(outermost)))?, line))
    }

    pub fn is_constant_global(self) -> bool {
        self.kind() == LLVMValueKind::LLVMGlobalVariableValueKind
            && ffi!(LLVMIsGlobalConstant(self.0)) != 0
    }

    pub fn instruction(self) -> InstructionValue<'static> {
        assert!(self.opcode().is_some(), "expected an instruction");
        ffi!(InstructionValue::new(self.0))
    }

    pub fn phi(self) -> PhiValue<'static> {
        ffi!(PhiValue::new(self.expect(&[Opcode::LLVMPHI])))
    }

    pub fn function(self) -> Option<Function> {
        (self.kind() == LLVMValueKind::LLVMFunctionValueKind)
            .then(|| ffi!(FunctionValue::new(self.0)))?
    }

    /// The value as inkwell's builder takes it. It must have a [`Value::scalar_type`] or be a struct.
    pub fn basic(self) -> BasicValueEnum<'static> {
        ffi!(BasicValueEnum::new(self.0))
    }

    /// The type, if it is an integer or a pointer.
    pub fn scalar_type(self) -> Option<Type> {
        let ty = ffi!(LLVMTypeOf(self.0));
        let kind = ffi!(LLVMGetTypeKind(ty));
        matches!(
            kind,
            LLVMTypeKind::LLVMIntegerTypeKind | LLVMTypeKind::LLVMPointerTypeKind
        )
        .then(|| ffi!(BasicTypeEnum::new(ty)))
    }

    /// The type that a `getelementptr` indexes into, unless it is exotic.
    pub fn indexed_type(self) -> Option<Type> {
        let ty = ffi!(LLVMGetGEPSourceElementType(
            self.expect(&[Opcode::LLVMGetElementPtr])
        ));
        let exotic = matches!(
            ffi!(LLVMGetTypeKind(ty)),
            LLVMTypeKind::LLVMTargetExtTypeKind
                | LLVMTypeKind::LLVMScalableVectorTypeKind
                | LLVMTypeKind::LLVMX86_AMXTypeKind
        );
        (!exotic).then(|| ffi!(AnyTypeEnum::new(ty)).try_into().ok())?
    }

    pub fn integer(self) -> Option<u64> {
        (self.kind() == LLVMValueKind::LLVMConstantIntValueKind && self.scalar_type().is_some())
            .then(|| self.basic().into_int_value().get_zero_extended_constant())?
    }

    /// The bytes of the constant string that this points to.
    pub fn string(self) -> Option<Vec<u8>> {
        let data = Self::from_nullable(
            self.is_constant_global()
                .then(|| ffi!(LLVMGetInitializer(self.0)))?,
        )?;
        match data.kind() {
            LLVMValueKind::LLVMConstantAggregateZeroValueKind => Some(Vec::new()),
            LLVMValueKind::LLVMConstantDataArrayValueKind => data
                .basic()
                .into_array_value()
                .as_const_string()
                .map(Vec::from),
            _ => None,
        }
    }

    /// The operands of an instruction or a constant expression.
    pub fn operands(self) -> impl Iterator<Item = Value> + Clone {
        let has_operands =
            self.opcode().is_some() || self.kind() == LLVMValueKind::LLVMConstantExprValueKind;
        let count = if has_operands {
            ffi!(LLVMGetNumOperands(self.0))
        } else {
            0
        };
        (0..count as u32).map(move |index| Self(ffi!(LLVMGetOperand(self.0, index))))
    }

    pub fn operand(self, index: usize) -> Value {
        self.operands().nth(index).expect("the operand exists")
    }

    pub fn set_operand(self, index: usize, value: Value) {
        assert!(self.opcode().is_some() && index < self.operands().count());
        ffi!(LLVMSetOperand(self.0, index as u32, value.0));
    }

    /// The users, once for each use.
    pub fn users(self) -> impl Iterator<Item = Value> {
        let live = |entry: llvm_sys::prelude::LLVMUseRef| (!entry.is_null()).then_some(entry);
        std::iter::successors(live(ffi!(LLVMGetFirstUse(self.0))), move |&entry| {
            live(ffi!(LLVMGetNextUse(entry)))
        })
        .map(|entry| Self(ffi!(LLVMGetUser(entry))))
    }

    pub fn replace_uses(self, with: Value) {
        ffi!(LLVMReplaceAllUsesWith(self.0, with.0));
    }

    pub fn erase(self) {
        assert!(self.users().next().is_none());
        self.instruction().erase_from_basic_block();
    }

    pub fn next(self) -> Option<Value> {
        self.instruction().get_next_instruction().map(Self::from)
    }

    pub fn block(self) -> Block {
        self.instruction()
            .get_parent()
            .expect("the instruction is in a block")
    }

    /// The blocks that a terminator leads to; none for any other instruction.
    pub fn successors(self) -> impl Iterator<Item = Block> {
        let is_terminator = !ffi!(LLVMIsATerminatorInst(self.0)).is_null();
        let count = if is_terminator {
            ffi!(LLVMGetNumSuccessors(self.0))
        } else {
            0
        };
        (0..count).filter_map(move |index| ffi!(BasicBlock::new(LLVMGetSuccessor(self.0, index))))
    }

    /// What a `call`, `invoke` or `callbr` calls.
    pub fn callee(self) -> Option<Value> {
        matches!(
            self.opcode()?,
            Opcode::LLVMCall | Opcode::LLVMInvoke | Opcode::LLVMCallBr
        )
        .then(|| Self(ffi!(LLVMGetCalledValue(self.0))))
    }

    pub fn is_must_tail_call(self) -> bool {
        self.is(Opcode::LLVMCall)
            && ffi!(LLVMGetTailCallKind(self.0))
                == llvm_sys::LLVMTailCallKind::LLVMTailCallKindMustTail
    }

    pub fn effects(self) -> Effects {
        let mut effects = Effects::default();
        ffi!(rmc_effects(self.instruction().as_value_ref(), &mut effects));
        effects
    }

    /// Inlines a call, erasing it, unless LLVM cannot.
    pub fn inline(self) -> bool {
        ffi!(rmc_inline(
            self.expect(&[Opcode::LLVMCall, Opcode::LLVMInvoke])
        ))
    }

    /// Turns a call into an `invoke`, erasing it. Its function must have a personality.
    pub fn add_landing_pad(self) {
        ffi!(rmc_add_landing_pad(self.expect(&[Opcode::LLVMCall])));
    }

    /// A copy, in no block yet, without the flags from which the optimiser infers values.
    pub fn plain_copy(self) -> Value {
        let copy = ffi!(LLVMInstructionClone(self.instruction().as_value_ref()));
        ffi!(rmc_drop_poison_flags(copy));
        Self(copy)
    }

    /// The first index of an `extractvalue`.
    pub fn extracted_field(self) -> u32 {
        ffi!(*LLVMGetIndices(self.expect(&[Opcode::LLVMExtractValue])))
    }

    /// True for a comparison by `==`, and false for one by `!=`.
    pub fn equality(self) -> Option<bool> {
        match self
            .is(Opcode::LLVMICmp)
            .then(|| ffi!(LLVMGetICmpPredicate(self.0)))?
        {
            LLVMIntPredicate::LLVMIntEQ => Some(true),
            LLVMIntPredicate::LLVMIntNE => Some(false),
            _ => None,
        }
    }

    pub fn rmw_op(self) -> RmwOp {
        ffi!(LLVMGetAtomicRMWBinOp(self.expect(&[Opcode::LLVMAtomicRMW])))
    }

    pub fn alignment(self) -> u64 {
        ffi!(LLVMGetAlignment(self.expect(&ORDERED[1..]))).into()
    }

    pub fn make_volatile(self) {
        ffi!(LLVMSetVolatile(self.expect(&ORDERED[1..]), 1));
    }

    pub fn is_single_thread(self) -> bool {
        // Scope 1 is the whole system; the others are a thread or a part of a GPU.
        ffi!(LLVMIsAtomic(self.0)) != 0
            && ffi!(LLVMGetAtomicSyncScopeID(self.expect(&ORDERED))) != 1
    }

    /// The orderings on success and on failure, which differ only for a compare-and-swap.
    pub fn orderings(self) -> [Ordering; 2] {
        match self.is(Opcode::LLVMAtomicCmpXchg) {
            true => ffi!([
                LLVMGetCmpXchgSuccessOrdering(self.0),
                LLVMGetCmpXchgFailureOrdering(self.0)
            ]),
            false => [ffi!(LLVMGetOrdering(self.expect(&ORDERED))); 2],
        }
    }

    pub fn set_orderings(self, [success, failure]: [Ordering; 2]) {
        if self.is(Opcode::LLVMAtomicCmpXchg) {
            ffi!(LLVMSetCmpXchgSuccessOrdering(self.0, success));
            ffi!(LLVMSetCmpXchgFailureOrdering(self.0, failure));
        } else {
            ffi!(LLVMSetOrdering(self.expect(&ORDERED), success));
        }
    }

    fn metadata_kind(self, name: &str) -> u32 {
        ffi!(LLVMGetMDKindIDInContext(
            LLVMGetValueContext(self.0),
            name.as_ptr().cast(),
            name.len() as u32
        ))
    }

    pub fn remove_metadata(self, name: &str) {
        ffi!(LLVMSetMetadata(
            self.instruction().as_value_ref(),
            self.metadata_kind(name),
            null_mut()
        ));
    }

    /// The integers in the metadata node called `name`.
    pub fn metadata_integers(self, name: &str) -> Vec<u64> {
        let node = ffi!(LLVMGetMetadata(
            self.instruction().as_value_ref(),
            self.metadata_kind(name)
        ));
        let Some(node) = Self::from_nullable(node) else {
            return Vec::new();
        };
        let mut fields = vec![null_mut(); ffi!(LLVMGetMDNodeNumOperands(node.0)) as usize];
        ffi!(LLVMGetMDNodeOperands(node.0, fields.as_mut_ptr()));
        fields
            .into_iter()
            .filter_map(|field| Self::from_nullable(field)?.integer())
            .collect()
    }
}

const ORDERED: [Opcode; 5] = [
    Opcode::LLVMFence,
    Opcode::LLVMLoad,
    Opcode::LLVMStore,
    Opcode::LLVMAtomicRMW,
    Opcode::LLVMAtomicCmpXchg,
];
