#include "card.h"

#include <sys/mman.h>

#include <cstring>
#include <utility>

#include "fault.h"

namespace card {

void *Card::allocate(size_t bytes) {
    if (bytes > freeBytes()) throw Fault{OutOfMemory, ""};

    void *memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) throw Fault{OutOfMemory, ""};

    // All ones is a NaN, so that reading what was never written spoils the result. Pages further on take the host's
    // memory only if they are used, so a card may have more than its host.
    constexpr size_t MostSpoilt = 1 << 30;
    std::memset(memory, -1, std::min(bytes, MostSpoilt));
    allocations.add(memory, bytes);
    tally.allocations++;
    tally.cardSeconds += AllocationSeconds;
    tally.peakBytes = std::max(tally.peakBytes, allocations.bytes());
    return memory;
}

void Card::release(void *memory) {
    size_t bytes = allocations.near(reinterpret_cast<uint64_t>(memory)).bytes;
    if (!allocations.remove(memory)) throw Fault{InvalidValue, "memory was freed that is not allocated"};
    munmap(memory, bytes);
    tally.cardSeconds += AllocationSeconds;
}

void Card::copy(Context &context, Stream &stream, void *target, const void *source, size_t bytes) {
    bool toCard = allocations.hold(target, bytes);
    bool fromCard = allocations.hold(source, bytes);
    if (!toCard && !fromCard) throw Fault{InvalidValue, "a copy lies outside the card's allocations"};

    stream.pending.push_back([=, this] {
        std::memmove(target, source, bytes);
        tally.cardSeconds += CopySeconds + bytes / CopyBytesPerSecond;
    });

    bool isPageable = toCard != fromCard && !pageLocked.hold(toCard ? source : target, bytes);
    if (isPageable) {
        tally.pageableCopies++;
        wait(context, stream);
    }
}

void Card::fill(Stream &stream, void *target, int byte, size_t bytes) {
    if (!allocations.hold(target, bytes)) throw Fault{InvalidValue, "a fill lies outside the card's allocations"};
    stream.pending.push_back([=] { std::memset(target, byte, bytes); });
}

void Card::launch(Stream &stream, const Launch &launch) {
    if (launch.groups < 1 || launch.threads < 1) throw Fault{InvalidValue, "a launch is empty"};
    if (launch.threads > launch.kernel.mostThreads) throw Fault{LaunchOutOfResources, "a group is too large"};
    stream.pending.push_back([launch, this] { runNow(launch); });
}

void Card::wait(Context &context, Stream &stream) {
    if (stream.pending.empty()) return;

    try {
        for (const std::function<void()> &work : std::exchange(stream.pending, {})) {
            work();
        }
    } catch (const Fault &fault) {
        context.lostWith = fault.status;
        throw;
    }

    tally.waited();
}

void Card::runNow(const Launch &launch) {
    if (tally.launches + 1 == settings.lostAtLaunch) throw Fault{LaunchFailed, ""};

    Counts counts = run(launch, allocations);
    double seconds = secondsOfLaunch(counts, launch.groups, launch.threads, launch.kernel);
    tally.launched(counts, seconds);
    if (setting("TRACE", 0) != 0) {
        std::fprintf(stderr, "launch of %d x %d: %.1f us, critical path %lu, warp instructions %lu\n", launch.groups,
                     launch.threads, seconds * 1e6, counts.criticalPath, counts.warpInstructions);
    }

    if (settings.watchdogSeconds > 0 && seconds > settings.watchdogSeconds) {
        throw Fault{LaunchTimeout, "a launch took " + std::to_string(seconds) + " s"};
    }
}

} // namespace card
