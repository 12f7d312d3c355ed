// A kernel as the simulator runs it: decoded instructions on registers that hold a value for each lane of a warp.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace card {

constexpr int WarpSize = 32;

// Integers are kept zero-extended, floats as their bits, and predicates as 0 or 1.
struct alignas(64) Lanes {
    uint64_t at[WarpSize];
};

struct Instruction;

// `active` is all ones in the lanes that take part, and zero in the others.
using Arithmetic = void (*)(const Instruction &, Lanes *registers, const Lanes &active);

enum class Kind { Arithmetic, Load, Store, Branch, Switch, Barrier, Return };
enum class Space { Generic, Global, Shared, Local, Parameter };

struct Instruction {
    Kind kind = Kind::Arithmetic;
    Arithmetic arithmetic = nullptr;

    // Registers: the target and then the sources; for a load or a store, the values.
    int operands[4] = {};
    int operandCount = 0;

    // The predicate register that selects the lanes, or -1.
    int guard = -1;
    bool guardIsNegated = false;

    Space space = Space::Generic;
    int address = 0;
    int64_t offset = 0;
    int bytes = 0;

    // Indices of instructions.
    std::vector<int> targets;
    int line = 0;
};

// A register that no instruction writes: a literal, a variable's address, or a special register such as %tid.x.
struct Constant {
    int index;
    uint64_t bits;
    std::string special;
};

struct Kernel {
    std::string name;
    std::vector<Instruction> code;
    std::vector<Constant> constants;
    int registers = 0;
    int mostThreads = 1024;
    int leastGroups = 1;
    size_t parameterBytes = 0;
    size_t sharedBytes = 0;
    size_t localBytes = 0;
};

// Where shared and local memory appear among generic addresses. No host pointer is this high.
constexpr uint64_t SharedWindow = 1ULL << 62;
constexpr uint64_t LocalWindow = 1ULL << 61;

// Throws a Fault that names the line, for anything that it does not know.
Kernel parse(const std::string &ptx);

// Renumbers the registers so that there are fewer.
void shareRegisters(Kernel &kernel);

// The arithmetic for an opcode cut at its dots, such as {"mul", "wide", "u32"}; null if there is none.
Arithmetic findArithmetic(const std::vector<std::string> &opcode);

} // namespace card
