// The C interface to a Verilated `softfx2`. The testbench writes ports.h from its list of ports.

#include "Vsoftfx2.h"
#include "ports.h"
#include "verilated.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

// Each chip has a context of its own, so that threads share nothing.
struct Context : VerilatedContext {
    Context() { threads(1); }
};

struct Chip {
    Context context;
    Vsoftfx2 model{&context};
};

}  // namespace

EXPORT void* softfx2_new() { return new Chip; }

EXPORT void softfx2_evaluate(void* chip, const Inputs* inputs, Outputs* outputs) {
    Vsoftfx2& model = static_cast<Chip*>(chip)->model;
    apply(*inputs, model);
    model.eval();
    sample(model, *outputs);
}

EXPORT void softfx2_delete(void* pointer) {
    Chip* chip = static_cast<Chip*>(pointer);
    Verilated::threadContextp(&chip->context);
    chip->model.final();
    delete chip;
}
