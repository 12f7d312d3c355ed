// What a process has asked of the card. It is written, as lines of a name and a number, to a file in CARD_TALLIES.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdio>

#include "model.h"

namespace card {

struct Tally {
    long launches = 0;
    long waits = 0;
    long pageableCopies = 0;
    long deviceSearches = 0;
    long kernelsLoaded = 0;
    long streams = 0;
    long allocations = 0;
    uint64_t criticalPath = 0;
    uint64_t warpInstructions = 0;
    uint64_t peakBytes = 0;
    double cardSeconds = 0;
    double longestLaunchSeconds = 0;

    // The time between driver calls, from the first context to the last wait that had work to wait for.
    double hostSeconds = 0;

    ~Tally() { write(); }

    void launched(const Counts &counts, double seconds) {
        launches++;
        criticalPath += counts.criticalPath;
        warpInstructions += counts.warpInstructions;
        cardSeconds += seconds;
        longestLaunchSeconds = std::max(longestLaunchSeconds, seconds);
    }

    void waited() {
        waits++;
        cardSeconds += WaitSeconds;
        hostSeconds = secondsOutside;
    }

    void startClock() { isRunning = true; }

    void enterDriver() {
        secondsOutside += isRunning ? std::chrono::duration<double>(Clock::now() - leftAt).count() : 0;
    }

    void leaveDriver() { leftAt = Clock::now(); }

  private:
    using Clock = std::chrono::steady_clock;

    bool isRunning = false;
    Clock::time_point leftAt;
    double secondsOutside = 0;

    void write() const {
        const char *folder = std::getenv("CARD_TALLIES");
        if (folder == nullptr) return;

        FILE *file = std::fopen((folder + ("/" + std::to_string(getpid()))).c_str(), "w");
        if (file == nullptr) return;

        auto line = [&](const char *name, double value) { std::fprintf(file, "%s %.17g\n", name, value); };
        line("launches", launches);
        line("criticalPath", criticalPath);
        line("warpInstructions", warpInstructions);
        line("cardSeconds", cardSeconds);
        line("hostSeconds", hostSeconds);
        line("waits", waits);
        line("pageableCopies", pageableCopies);
        line("deviceSearches", deviceSearches);
        line("kernelsLoaded", kernelsLoaded);
        line("streams", streams);
        line("allocations", allocations);
        line("peakBytes", peakBytes);
        line("longestLaunchSeconds", longestLaunchSeconds);
        std::fclose(file);
    }
};

} // namespace card
