#include "launch.h"

#include <atomic>
#include <future>
#include <list>

#include "fault.h"
#include "warp.h"

namespace card {
namespace {

// One group at a time. Its warps take turns between barriers.
class GroupRunner {
  public:
    GroupRunner(const Launch &launch, const Regions &allocations)
        : memories{allocations, launch.parameters, std::vector<char>(launch.kernel.sharedBytes),
                   std::vector<char>(launch.kernel.localBytes * launch.threads)} {
        for (int first = 0; first < launch.threads; first += WarpSize) {
            auto place = settings.reversed ? warps.begin() : warps.end();
            warps.emplace(place, launch.kernel, memories, first, launch.threads, launch.groups);
        }
    }

    Counts run(int group) {
        // All ones is a NaN, so that reading what was never written spoils the result.
        std::ranges::fill(memories.shared, -1);
        for (Warp &warp : warps) {
            warp.start(group);
        }

        Counts counts;
        while (runStretch(counts) != Warp::Returned) {
            counts.latencyCycles += CyclesPerBarrier;
        }

        return counts;
    }

  private:
    Memories memories;
    std::list<Warp> warps;

    int runStretch(Counts &counts) {
        Stretch busiest;
        int stop = 0;
        for (Warp &warp : warps) {
            Stretch own;
            int reached = warp.advance(own);
            if (&warp != &warps.front() && reached != stop) {
                throw Fault{LaunchFailed, "a divergent barrier: the warps of a group wait at different places"};
            }

            stop = reached;
            busiest.ofBusiestThread = std::max(busiest.ofBusiestThread, own.ofBusiestThread);
            busiest.issued = std::max(busiest.issued, own.issued);
            busiest.globalLoads = std::max(busiest.globalLoads, own.globalLoads);
            counts.warpInstructions += own.ofBusiestThread;
            counts.issueSlots += own.issued + (WeightOfGlobalAccess - 1) * own.globalAccesses;
        }

        counts.criticalPath += busiest.ofBusiestThread;
        counts.latencyCycles += CyclesPerInstruction * busiest.issued + CyclesPerGlobalLoad * busiest.globalLoads;
        return stop;
    }
};

} // namespace

Counts run(const Launch &launch, const Regions &allocations) {
    std::atomic<int> taken = 0;
    auto work = [&] {
        GroupRunner runner(launch, allocations);
        Counts counts;
        for (int index = taken++; index < launch.groups; index = taken++) {
            counts.include(runner.run(settings.reversed ? launch.groups - 1 - index : index));
        }

        return counts;
    };

    std::vector<std::future<Counts>> helpers;
    int workers = std::min<int>(launch.groups, std::thread::hardware_concurrency());
    for (int helper = 1; helper < workers; helper++) {
        helpers.push_back(std::async(std::launch::async, work));
    }

    Counts counts = work();
    for (std::future<Counts> &helper : helpers) {
        counts.include(helper.get());
    }

    return counts;
}

} // namespace card
