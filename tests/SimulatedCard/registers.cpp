// PTX names thousands of registers, most of which live for a few instructions. Sharing those keeps a warp in cache.
#include <map>

#include "kernel.h"

namespace card {
namespace {

// Calls the visitor with each register that an instruction names, and whether it writes it. Reads come first.
template <class Visitor> void forRegisters(Instruction &instruction, Visitor visit) {
    bool accesses = instruction.kind == Kind::Load || instruction.kind == Kind::Store;
    if (instruction.guard >= 0) visit(instruction.guard, false);
    if (accesses) visit(instruction.address, false);
    for (int place = instruction.operandCount - 1; place >= 0; place--) {
        bool isResult = instruction.kind == Kind::Load || (instruction.kind == Kind::Arithmetic && place == 0);
        visit(instruction.operands[place], isResult && instruction.guard < 0);
    }
}

// The number of the straight run of code that each instruction is in.
std::vector<int> blocksOf(const Kernel &kernel) {
    std::vector<int> blocks(kernel.code.size() + 1);
    for (size_t index = 0; index < kernel.code.size(); index++) {
        for (int target : kernel.code[index].targets) {
            blocks[target] = 1;
            blocks[index + 1] = 1;
        }
    }

    for (size_t index = 1; index < blocks.size(); index++) {
        blocks[index] += blocks[index - 1];
    }

    return blocks;
}

struct Life {
    int block = -1;
    size_t lastUse = 0;
    bool isLocal = false;
};

// A register is local if it is named in one block only, which writes it before reading it.
std::vector<Life> livesOf(Kernel &kernel) {
    std::vector<int> blocks = blocksOf(kernel);
    std::vector<Life> lives(kernel.registers);
    for (size_t index = 0; index < kernel.code.size(); index++) {
        forRegisters(kernel.code[index], [&](int name, bool writes) {
            Life &life = lives[name];
            life.isLocal = life.block < 0 ? writes : life.isLocal && life.block == blocks[index];
            life.block = blocks[index];
            life.lastUse = index;
        });
    }

    return lives;
}

} // namespace

void shareRegisters(Kernel &kernel) {
    std::vector<Life> lives = livesOf(kernel);
    std::map<int, int> places;
    std::vector<int> idle;
    int count = 0;
    auto placeOf = [&](int name) {
        auto [entry, isNew] = places.try_emplace(name, count);
        if (isNew && lives[name].isLocal && !idle.empty()) {
            entry->second = idle.back();
            idle.pop_back();
        } else if (isNew) {
            count++;
        }

        return entry->second;
    };

    for (size_t index = 0; index < kernel.code.size(); index++) {
        std::vector<int> ended;
        forRegisters(kernel.code[index], [&](int &name, bool) {
            Life &life = lives[name];
            name = placeOf(name);
            if (life.isLocal && life.lastUse == index) {
                ended.push_back(name);
                life.isLocal = false;
            }
        });
        idle.insert(idle.end(), ended.begin(), ended.end());
    }

    for (Constant &constant : kernel.constants) {
        constant.index = placeOf(constant.index);
    }

    kernel.registers = count;
}

} // namespace card
