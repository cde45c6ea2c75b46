// What LLVM's C API lacks. Nothing here knows about RMC.

#include "llvm/Analysis/InlineCost.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DiagnosticHandler.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

extern "C" bool rmc_run(LLVMModuleRef module);

namespace {
struct RmcPass : PassInfoMixin<RmcPass> {
  PreservedAnalyses run(Module &module, ModuleAnalysisManager &) {
    return rmc_run(wrap(&module)) ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }
  static bool isRequired() { return true; }
};
} // namespace

extern "C" void rmc_register(PassBuilder *builder) {
  builder->registerPipelineStartEPCallback(
      [](ModulePassManager &passes, OptimizationLevel) { passes.addPass(RmcPass()); });
  builder->registerPipelineParsingCallback(
      [](StringRef name, ModulePassManager &passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (name == "rmc")
          passes.addPass(RmcPass());
        return name == "rmc";
      });
}

// rustc drops most kinds of diagnostic. It reports this one, and honours its severity.
extern "C" void rmc_diagnose(LLVMContextRef context, const char *text, size_t length, bool error) {
  unwrap(context)->diagnose(DiagnosticInfoInlineAsm(0, StringRef(text, length), error ? DS_Error : DS_Warning));
}

extern "C" bool rmc_wants_remarks(LLVMContextRef context) {
  return unwrap(context)->getLLVMRemarkStreamer() ||
         unwrap(context)->getDiagHandlerPtr()->isPassedOptRemarkEnabled("rmc");
}

extern "C" void rmc_remark(LLVMValueRef value, unsigned line, const char *text, size_t length) {
  auto *function = unwrap<Function>(value);
  DISubprogram *scope = function->getSubprogram();
  DiagnosticLocation place(scope);
  if (scope && line)
    place = DebugLoc(DILocation::get(function->getContext(), line, 0, scope));
  OptimizationRemark remark("rmc", "Placement", place, &function->getEntryBlock());
  remark.insert(StringRef(text, length));
  function->getContext().diagnose(remark);
}

extern "C" bool rmc_inline(LLVMValueRef value) {
  auto *call = unwrap<CallBase>(value);
  Function *callee = call->getCalledFunction();
  InlineFunctionInfo info;
  return callee && !callee->isInterposable() && isInlineViable(*callee).isSuccess() &&
         InlineFunction(*call, info, /*MergeAttributes=*/true).isSuccess();
}

// Gives a call a landing pad that only resumes unwinding.
extern "C" void rmc_add_landing_pad(LLVMValueRef value) {
  auto *call = unwrap<CallInst>(value);
  IRBuilder<> builder(BasicBlock::Create(call->getContext(), "", call->getFunction()));
  Type *exception = StructType::get(builder.getPtrTy(), builder.getInt32Ty());
  LandingPadInst *pad = builder.CreateLandingPad(exception, 0);
  pad->setCleanup(true);
  builder.CreateResume(pad);
  changeToInvokeAndSplitBasicBlock(call, pad->getParent());
}

extern "C" void rmc_drop_poison_flags(LLVMValueRef value) { unwrap<Instruction>(value)->dropPoisonGeneratingFlags(); }

struct Effects {
  bool reads, writes, throws, returns, hidden_state_only;
};

extern "C" void rmc_effects(LLVMValueRef value, Effects *out) {
  auto *instruction = unwrap<Instruction>(value);
  auto *intrinsic = dyn_cast<IntrinsicInst>(instruction);
  *out = {instruction->mayReadFromMemory(), instruction->mayWriteToMemory(), instruction->mayThrow(),
          instruction->willReturn(),
          intrinsic && (intrinsic->isAssumeLikeIntrinsic() || intrinsic->onlyAccessesInaccessibleMemory())};
}
