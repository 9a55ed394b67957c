// The C interface to the user's logic in its wrapper, which Verilator has compiled as `Vlogic`.

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>

#include "Vlogic.h"
#include "verilated.h"
#include "verilated_syms.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

// Verilator's own would end the process, and leave the traces unfinished.
void vl_fatal(const char* file, int line, const char*, const char* message) {
    const std::string place = file && *file ? file + (":" + std::to_string(line)) + ": " : "";
    throw std::runtime_error(place + message);
}

void vl_finish(const char* file, int line, const char* scope) {
    vl_fatal(file, line, scope, "Verilog $finish");
}

namespace {

struct Context : VerilatedContext {
    Context() { threads(1); }
};

struct Logic {
    Context context;
    Vlogic model{&context};
    std::string fault;
};

// As `Wires` in instance.rs. Each pin has one bit of each.
struct Wires {
    uint32_t level[4], taken[4], out[4], oe[4];
    uint64_t clocks, picoseconds;
};

using Visitor = void (*)(void* list, const char* scope, const char* name, int width, const void* data);

}  // namespace

EXPORT void* softfx2_logic_new() { return new Logic; }

// Returns why the logic cannot go on, or null.
EXPORT const char* softfx2_logic_evaluate(Logic* logic, Wires* wires) {
    Vlogic& model = logic->model;
    std::memcpy(&model.level[0], wires->level, sizeof wires->level);
    std::memcpy(&model.taken[0], wires->taken, sizeof wires->taken);
    model.clocks = wires->clocks;
    uint64_t time = wires->picoseconds;
    for (int exponent = logic->context.timeprecision(); exponent < -12; exponent++) time *= 10;
    logic->context.time(time);
    Verilated::threadContextp(&logic->context);
    try {
        model.eval();
    } catch (const std::exception& error) {
        logic->fault = error.what();
        return logic->fault.c_str();
    }
    std::memcpy(wires->out, &model.out[0], sizeof wires->out);
    std::memcpy(wires->oe, &model.oe[0], sizeof wires->oe);
    return nullptr;
}

// Shows `visit` each public variable that is no memory and no parameter.
EXPORT void softfx2_logic_signals(Logic* logic, Visitor visit, void* list) {
    for (const auto& [scope_name, scope] : *logic->context.scopeNameMap()) {
        if (!scope->varsp()) continue;
        for (const auto& [name, variable] : *scope->varsp()) {
            const VerilatedVarType type = variable.vltype();
            if (variable.isParam() || variable.udims() || type < VLVT_UINT8 || type > VLVT_WDATA) continue;
            int width = 1;
            for (int index = 0; index < variable.dims(); index++) width *= variable.elements(index);
            visit(list, scope_name, name, width, variable.datap());
        }
    }
}

EXPORT void softfx2_logic_delete(Logic* logic) {
    Verilated::threadContextp(&logic->context);
    try {
        if (logic->fault.empty()) logic->model.final();
    } catch (const std::exception& error) {
        VL_PRINTF("%s\n", error.what());
    }
    delete logic;
}
