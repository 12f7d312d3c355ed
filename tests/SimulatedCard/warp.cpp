#include "warp.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "fault.h"

namespace card {
namespace {

Lanes expanded(uint32_t mask) {
    Lanes lanes;
    for (uint64_t lane = 0; lane < WarpSize; lane++) {
        lanes.at[lane] = -((uint64_t{mask} >> lane) & 1);
    }

    return lanes;
}

void count(Lanes &counter, uint64_t amount, const Lanes &active) {
    for (int lane = 0; lane < WarpSize; lane++) {
        counter.at[lane] += amount & active.at[lane];
    }
}

uint64_t largest(const Lanes &lanes) {
    uint64_t most = 0;
    for (uint64_t value : lanes.at) {
        most = std::max(most, value);
    }

    return most;
}

// Idle lanes read at offset 0 too, which is quicker than skipping them.
template <class T> void load(const char *start, const Lanes &offsets, const Lanes &active, Lanes &values) {
#pragma GCC ivdep
    for (int lane = 0; lane < WarpSize; lane++) {
        uint64_t value = *reinterpret_cast<const T *>(start + offsets.at[lane]);
        values.at[lane] = (value & active.at[lane]) | (values.at[lane] & ~active.at[lane]);
    }
}

[[noreturn]] void fail(int status, const char *what, const Instruction &instruction) {
    throw Fault{status, what + (" at line " + std::to_string(instruction.line))};
}

} // namespace

Warp::Warp(const Kernel &kernel, Memories &memories, int firstThread, int threads, int groups)
    : kernel(kernel), memories(memories), firstThread(firstThread), registers(kernel.registers) {
    for (int lane = 0; lane < WarpSize && firstThread + lane < threads; lane++) {
        present |= Mask{1} << lane;
    }

    for (const Constant &constant : kernel.constants) {
        Lanes &target = registers[constant.index];
        std::ranges::fill(target.at, constant.bits);
        if (constant.special == "%ntid.x") std::ranges::fill(target.at, threads);
        if (constant.special == "%nctaid.x") std::ranges::fill(target.at, groups);
        if (constant.special == "%tid.x" || constant.special == "%laneid") {
            for (int lane = 0; lane < WarpSize; lane++) {
                target.at[lane] = lane + (constant.special == "%tid.x" ? firstThread : 0);
            }
        }
    }
}

void Warp::start(int group) {
    for (const Constant &constant : kernel.constants) {
        if (constant.special == "%ctaid.x") std::ranges::fill(registers[constant.index].at, group);
    }

    paths = {{0, present}};
}

int Warp::advance(Stretch &counts) {
    instructions = {};
    stretch = {};
    std::optional<int> stop;
    while (!paths.empty()) {
        // The path that is furthest behind goes first, so that paths which have parted meet again.
        auto behind = std::ranges::min_element(paths, {}, &Path::next);
        Path path = *behind;
        paths.erase(behind);
        const Instruction &last = runBlock(path);
        if (last.kind == Kind::Branch || last.kind == Kind::Switch) {
            branch(last, path.lanes);
            continue;
        }

        int reached = last.kind == Kind::Return ? Returned : &last - kernel.code.data();
        if (stop.value_or(reached) != reached || last.guard >= 0) fail(LaunchFailed, "a divergent barrier", last);
        stop = reached;
    }

    counts = stretch;
    counts.ofBusiestThread = largest(instructions);
    if (*stop != Returned) follow(*stop + 1, present);
    return *stop;
}

// Runs up to the next instruction that changes the flow, and returns that one.
const Instruction &Warp::runBlock(Path path) {
    const Lanes active = expanded(path.lanes);
    const Instruction *first = &kernel.code[path.next];
    const Instruction *instruction = first;
    for (;; instruction++) {
        if (instruction->kind == Kind::Arithmetic && instruction->guard < 0) {
            instruction->arithmetic(*instruction, registers.data(), active);
        } else if (instruction->kind == Kind::Arithmetic) {
            instruction->arithmetic(*instruction, registers.data(), expanded(guarded(*instruction, path.lanes)));
        } else if (instruction->kind == Kind::Load || instruction->kind == Kind::Store) {
            bool isGlobal = instruction->space == Space::Global || instruction->space == Space::Generic;
            stretch.globalAccesses += isGlobal;
            stretch.globalLoads += isGlobal && instruction->kind == Kind::Load;
            Mask lanes = guarded(*instruction, path.lanes);
            switch (instruction->bytes) {
            case 8: access<uint64_t>(*instruction, lanes); break;
            case 4: access<uint32_t>(*instruction, lanes); break;
            case 2: access<uint16_t>(*instruction, lanes); break;
            default: access<uint8_t>(*instruction, lanes);
            }
        } else {
            break;
        }
    }

    count(instructions, instruction - first + 1, active);
    stretch.issued += instruction - first + 1;
    return *instruction;
}

void Warp::branch(const Instruction &instruction, Mask lanes) {
    Mask taken = guarded(instruction, lanes);
    follow(&instruction - kernel.code.data() + 1, lanes & ~taken);
    if (instruction.kind == Kind::Branch) {
        follow(instruction.targets[0], taken);
        return;
    }

    for (; taken != 0; taken &= taken - 1) {
        int lane = std::countr_zero(taken);
        uint64_t choice = registers[instruction.operands[0]].at[lane];
        if (choice >= instruction.targets.size()) fail(LaunchFailed, "a jump past its table", instruction);
        follow(instruction.targets[choice], Mask{1} << lane);
    }
}

void Warp::follow(int next, Mask lanes) {
    auto same = std::ranges::find(paths, next, &Path::next);
    if (same != paths.end()) {
        same->lanes |= lanes;
    } else if (lanes != 0) {
        paths.push_back({next, lanes});
    }
}

Warp::Mask Warp::guarded(const Instruction &instruction, Mask lanes) const {
    if (instruction.guard < 0) return lanes;

    uint64_t holds = 0;
    for (uint64_t lane = 0; lane < WarpSize; lane++) {
        holds |= (registers[instruction.guard].at[lane] & 1) << lane;
    }

    return lanes & (instruction.guardIsNegated ? ~holds : holds);
}

template <class T> void Warp::access(const Instruction &instruction, Mask lanes) {
    if (lanes == 0) return;

    // Where the lowest and the highest address lie in one memory, all do.
    const uint64_t bytes = sizeof(T) * instruction.operandCount;
    const Lanes active = expanded(lanes);
    Lanes addresses;
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;
    uint64_t anyBits = 0;
    for (int lane = 0; lane < WarpSize; lane++) {
        addresses.at[lane] = registers[instruction.address].at[lane] + instruction.offset;
        lowest = std::min(lowest, addresses.at[lane] | ~active.at[lane]);
        highest = std::max(highest, addresses.at[lane] & active.at[lane]);
        anyBits |= addresses.at[lane] & active.at[lane];
    }

    if ((anyBits & (bytes - 1)) != 0) fail(MisalignedAddress, "a misaligned access", instruction);
    char *start = locate(instruction, lowest, highest - lowest + bytes);
    bool isPrivate = instruction.space == Space::Local || (lowest & LocalWindow) != 0;
    const uint64_t laneStride = isPrivate ? kernel.localBytes : 0;
    for (uint64_t lane = 0; lane < WarpSize; lane++) {
        addresses.at[lane] = (addresses.at[lane] - lowest + lane * laneStride) & active.at[lane];
    }

    for (int value = 0; value < instruction.operandCount; value++, start += sizeof(T)) {
        Lanes &values = registers[instruction.operands[value]];
        if (instruction.kind == Kind::Load) {
            load<T>(start, addresses, active, values);
            continue;
        }

        for (Mask left = lanes; left != 0; left &= left - 1) {
            int lane = std::countr_zero(left);
            *reinterpret_cast<T *>(start + addresses.at[lane]) = values.at[lane];
        }
    }
}

// Where a range is in the host's memory. A local one is that of the warp's first thread.
char *Warp::locate(const Instruction &instruction, uint64_t address, uint64_t bytes) {
    auto within = [&](char *memory, uint64_t length, uint64_t offset) {
        if (!Region{0, length}.holds(offset, bytes)) fail(IllegalAddress, "an access out of bounds", instruction);
        return memory + offset;
    };
    bool isGeneric = instruction.space == Space::Generic;
    if (instruction.space == Space::Shared || (isGeneric && (address & SharedWindow) != 0)) {
        return within(memories.shared.data(), memories.shared.size(), isGeneric ? address - SharedWindow : address);
    }

    if (instruction.space == Space::Local || (isGeneric && (address & LocalWindow) != 0)) {
        char *own = memories.local.data() + firstThread * kernel.localBytes;
        return within(own, kernel.localBytes, isGeneric ? address - LocalWindow : address);
    }

    if (instruction.space == Space::Parameter) {
        return within(memories.parameters.data(), memories.parameters.size(), address);
    }

    if (!lastAllocation.holds(address, bytes)) lastAllocation = memories.allocations.near(address);
    char *allocation = reinterpret_cast<char *>(lastAllocation.start);
    return within(allocation, lastAllocation.bytes, address - lastAllocation.start);
}

} // namespace card
