// Thirty-two threads that run together as far as their branches agree.
#pragma once

#include "kernel.h"
#include "regions.h"

namespace card {

// What a group's threads can reach. Each thread has its own part of `local`.
struct Memories {
    const Regions &allocations;
    std::vector<char> parameters;
    std::vector<char> shared;
    std::vector<char> local;
};

// A warp's counts between two barriers. Where its threads part, it issues both sides of the branch in turn.
struct Stretch {
    uint64_t ofBusiestThread = 0;
    uint64_t issued = 0;
    uint64_t globalLoads = 0;
    uint64_t globalAccesses = 0;
};

class Warp {
  public:
    static constexpr int Returned = -1;

    Warp(const Kernel &kernel, Memories &memories, int firstThread, int threads, int groups);

    void start(int group);

    // Runs every thread to its next barrier, and returns that instruction's index, or Returned.
    int advance(Stretch &counts);

  private:
    using Mask = uint32_t;

    struct Path {
        int next;
        Mask lanes;
    };

    const Kernel &kernel;
    Memories &memories;
    const int firstThread;
    Mask present = 0;
    std::vector<Lanes> registers;
    std::vector<Path> paths;
    Region lastAllocation;
    Lanes instructions;
    Stretch stretch;

    const Instruction &runBlock(Path path);
    void branch(const Instruction &instruction, Mask lanes);
    void follow(int next, Mask lanes);
    Mask guarded(const Instruction &instruction, Mask lanes) const;
    template <class T> void access(const Instruction &instruction, Mask lanes);
    char *locate(const Instruction &instruction, uint64_t address, uint64_t bytes);
};

} // namespace card
