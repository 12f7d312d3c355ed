// The card's state: its memory, and the work that has been queued and not yet waited for.
#pragma once

#include <deque>
#include <functional>

#include "launch.h"
#include "tally.h"

namespace card {

// Work runs as late as a real driver may run it, so a host that reads or reuses a buffer too soon gets a wrong result.
struct Stream {
    std::deque<std::function<void()>> pending;
};

// Once a launch has failed, every call in its context does.
struct Context {
    int lostWith = 0;
    Stream defaultStream;
    std::vector<Stream *> streams{&defaultStream};
};

class Card {
  public:
    Tally tally;
    Regions pageLocked;

    size_t freeBytes() const { return settings.freeBytes - allocations.bytes(); }

    void *allocate(size_t bytes);
    void release(void *memory);
    void copy(Context &context, Stream &stream, void *target, const void *source, size_t bytes);
    void fill(Stream &stream, void *target, int byte, size_t bytes);
    void launch(Stream &stream, const Launch &launch);

    // The host waits for a stream.
    void wait(Context &context, Stream &stream);

  private:
    Regions allocations;

    void runNow(const Launch &launch);
};

} // namespace card
