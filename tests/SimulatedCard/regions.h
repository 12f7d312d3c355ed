// A set of address ranges: the card's allocations, or the host's page-locked memory.
#pragma once

#include <cstdint>
#include <map>

namespace card {

struct Region {
    uint64_t start = 0;
    uint64_t bytes = 0;

    bool holds(uint64_t address, uint64_t length) const { return length <= bytes && address - start <= bytes - length; }
};

class Regions {
  public:
    void add(const void *start, uint64_t bytes) {
        lengths[reinterpret_cast<uint64_t>(start)] = bytes;
        total += bytes;
    }

    bool remove(const void *start) {
        auto removed = lengths.extract(reinterpret_cast<uint64_t>(start));
        total -= removed ? removed.mapped() : 0;
        return !removed.empty();
    }

    // The last region that starts at or before an address; an empty one if there is none.
    Region near(uint64_t address) const {
        auto after = lengths.upper_bound(address);
        if (after == lengths.begin()) return {};

        return {std::prev(after)->first, std::prev(after)->second};
    }

    bool hold(const void *start, uint64_t bytes) const {
        auto address = reinterpret_cast<uint64_t>(start);
        return near(address).holds(address, bytes);
    }

    uint64_t bytes() const { return total; }

  private:
    std::map<uint64_t, uint64_t> lengths;
    uint64_t total = 0;
};

} // namespace card
