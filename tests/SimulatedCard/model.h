// The cost model, which docs/simulated-card.md explains. Its figures are an A100's.
#pragma once

#include <algorithm>
#include <cstdint>

#include "settings.h"

namespace card {

constexpr double LaunchSeconds = 5e-6;
constexpr double WaitSeconds = 10e-6;
constexpr double CopyBytesPerSecond = 12e9;

constexpr int CyclesPerInstruction = 4;
constexpr int CyclesPerBarrier = 30;
constexpr int CyclesPerGlobalLoad = 30;
constexpr int WarpInstructionsPerCycle = 2;
constexpr int WeightOfGlobalAccess = 4;

// For each multiprocessor, from the table of compute capability 8.0 in NVIDIA's CUDA C++ Programming Guide.
constexpr int ResidentThreads = 2048;
constexpr int ResidentGroups = 32;
constexpr int ResidentSharedBytes = 164 << 10;
constexpr int SharedBytesOfGroup = 48 << 10;

// One group's counts, or a launch's.
struct Counts {
    uint64_t criticalPath = 0;
    uint64_t latencyCycles = 0;
    uint64_t warpInstructions = 0;
    uint64_t warpGlobalAccesses = 0;

    // Groups run side by side.
    void include(const Counts &other) {
        criticalPath = std::max(criticalPath, other.criticalPath);
        latencyCycles = std::max(latencyCycles, other.latencyCycles);
        warpInstructions += other.warpInstructions;
        warpGlobalAccesses += other.warpGlobalAccesses;
    }
};

inline double secondsOfLaunch(const Counts &counts, long groups, int threads, int sharedBytes) {
    int wholeWarps = (threads + 31) / 32 * 32;
    int byShared = ResidentSharedBytes / std::max(1, sharedBytes);
    long resident = std::min({ResidentGroups, ResidentThreads / wholeWarps, byShared}) * settings.multiprocessors;
    long waves = (groups + resident - 1) / resident;
    double latency = static_cast<double>(counts.latencyCycles) * waves;

    double issued = counts.warpInstructions + (WeightOfGlobalAccess - 1) * counts.warpGlobalAccesses;
    double throughput = issued / WarpInstructionsPerCycle / settings.multiprocessors;
    return LaunchSeconds + std::max(latency, throughput) / (settings.gigahertz * 1e9);
}

} // namespace card
