// Runs a kernel on a grid of groups.
#pragma once

#include "kernel.h"
#include "model.h"
#include "regions.h"

namespace card {

struct Launch {
    const Kernel &kernel;
    int groups;
    int threads;
    std::vector<char> parameters;
};

// Throws a Fault for an access outside its memory, and for a barrier that not every thread of a group reaches.
Counts run(const Launch &launch, const Regions &allocations);

} // namespace card
