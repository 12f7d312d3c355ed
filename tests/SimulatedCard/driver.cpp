// The entry points of NVIDIA's driver that ILGPU calls. The numbers of attributes and options are those of cuda.h.
#include <cstring>
#include <mutex>

#include "card.h"
#include "compiler.h"
#include "fault.h"

using namespace card;

namespace {

Card theCard;
std::mutex gate;
thread_local Context *current = nullptr;

// One call at a time, timed, with a fault turned into its code.
template <class Body> int call(Body body) {
    std::scoped_lock lock(gate);
    theCard.tally.enterDriver();
    int status = Success;
    try {
        body();
    } catch (const Fault &fault) {
        status = fault.status;
        if (!fault.reason.empty()) std::fprintf(stderr, "simulated card: %s\n", fault.reason.c_str());
    }

    theCard.tally.leaveDriver();
    return status;
}

template <class Body> int inContext(Body body) {
    return call([&] {
        if (current == nullptr) throw Fault{InvalidContext, "the thread has no context"};
        if (current->lostWith != Success) throw Fault{current->lostWith, ""};
        body();
    });
}

Stream &orDefault(Stream *stream) { return stream == nullptr ? current->defaultStream : *stream; }

void waitForAll() {
    for (Stream *stream : current->streams) {
        theCard.wait(*current, *stream);
    }
}

int attribute(int number, int device) {
    switch (number) {
    case 1:
    case 2:
    case 3: return 1024; // threads in a group
    case 4: return 64;
    case 5: return INT32_MAX; // groups in a grid
    case 6:
    case 7: return 65535;
    case 8: return SharedBytesOfGroup;
    case 10: return WarpSize;
    case 13: return settings.gigahertz * 1e6;
    case 16: return settings.multiprocessors;
    case 17: return settings.watchdogSeconds > 0;
    case 33: return device; // its PCI bus, by which ILGPU tells cards apart
    case 39: return ResidentThreads;
    case 75: return settings.capability / 10;
    case 76: return settings.capability % 10;
    case 81: return ResidentSharedBytes;
    case 87: return 2; // single-precision over double-precision speed
    default: return 1;
    }
}

Kernel compile(const char *ptx) {
    theCard.tally.kernelsLoaded++;
    if (settings.compileError != 0) throw Fault{settings.compileError, "ptxas line 12: failed as asked"};

    Kernel kernel = parse(ptx);
    if (kernel.sharedBytes > SharedBytesOfGroup) throw Fault{InvalidPtx, "ptxas: too much shared memory"};
    return kernel;
}

struct Event {
    double cardSeconds = 0;
    Stream *stream = nullptr;
};

} // namespace

#pragma GCC visibility push(default)
extern "C" {

int cuInit(unsigned) { return settings.count == 0 ? NoDevice : settings.initError; }

int cuGetErrorString(int status, const char **text) {
    return call([&] { *text = describe(status); });
}

int cuDriverGetVersion(int *version) {
    return call([&] { *version = settings.driverVersion; });
}

int cuDeviceGetCount(int *count) {
    return call([&] {
        *count = settings.count;
        theCard.tally.deviceSearches++;
    });
}

int cuDeviceGet(int *device, int ordinal) {
    return call([&] { *device = ordinal; });
}

int cuDeviceGetName(char *name, int length, int) {
    return call([&] { std::snprintf(name, length, "Simulated card (its times are estimates)"); });
}

int cuDeviceTotalMem_v2(size_t *bytes, int) {
    return call([&] { *bytes = settings.totalBytes; });
}

int cuDeviceGetAttribute(int *value, int number, int device) {
    return call([&] { *value = attribute(number, device); });
}

int cuCtxCreate_v2(Context **context, unsigned, int) {
    return call([&] {
        current = new Context;
        *context = current;
        theCard.tally.startClock();
    });
}

int cuCtxDestroy_v2(Context *context) {
    return call([&] {
        current = current == context ? nullptr : current;
        delete context;
    });
}

int cuCtxSetCurrent(Context *context) {
    return call([&] { current = context; });
}

int cuCtxGetCurrent(Context **context) {
    return call([&] { *context = current; });
}

int cuCtxSynchronize() { return inContext(waitForAll); }

int cuCtxGetCacheConfig(int *configuration) {
    return inContext([&] { *configuration = 0; });
}

int cuCtxGetSharedMemConfig(int *configuration) { return cuCtxGetCacheConfig(configuration); }

int cuMemGetInfo_v2(size_t *free, size_t *total) {
    return inContext([&] {
        *free = theCard.freeBytes();
        *total = settings.totalBytes;
    });
}

int cuMemAlloc_v2(void **memory, size_t bytes) {
    return inContext([&] { *memory = theCard.allocate(bytes); });
}

int cuMemFree_v2(void *memory) {
    return inContext([&] {
        waitForAll();
        theCard.release(memory);
    });
}

int cuMemHostRegister_v2(void *memory, size_t bytes, unsigned) {
    return inContext([&] { theCard.pageLocked.add(memory, bytes); });
}

int cuMemHostUnregister(void *memory) {
    return inContext([&] {
        waitForAll();
        if (!theCard.pageLocked.remove(memory)) throw Fault{InvalidValue, "the memory is not page-locked"};
    });
}

int cuMemcpyAsync(void *target, const void *source, size_t bytes, Stream *stream) {
    return inContext([&] { theCard.copy(*current, orDefault(stream), target, source, bytes); });
}

int cuMemsetD8Async(void *target, unsigned char byte, size_t bytes, Stream *stream) {
    return inContext([&] { theCard.fill(orDefault(stream), target, byte, bytes); });
}

int cuStreamCreate(Stream **stream, unsigned) {
    return inContext([&] {
        *stream = current->streams.emplace_back(new Stream);
        theCard.tally.streams++;
    });
}

int cuStreamDestroy_v2(Stream *stream) {
    return inContext([&] {
        theCard.wait(*current, *stream);
        std::erase(current->streams, stream);
        delete stream;
    });
}

int cuStreamSynchronize(Stream *stream) {
    return inContext([&] { theCard.wait(*current, orDefault(stream)); });
}

// Events tell the modelled time, so a program that times the card by them reads the estimate.
int cuEventCreate(Event **event, unsigned) {
    return inContext([&] { *event = new Event; });
}

int cuEventDestroy_v2(Event *event) {
    return inContext([&] { delete event; });
}

int cuEventRecord(Event *event, Stream *stream) {
    return inContext([&] {
        event->stream = &orDefault(stream);
        event->stream->pending.push_back([event] { event->cardSeconds = theCard.tally.cardSeconds; });
    });
}

int cuEventSynchronize(Event *event) { return cuStreamSynchronize(event->stream); }

int cuEventQuery(Event *event) { return cuEventSynchronize(event); }

int cuEventElapsedTime(float *milliseconds, Event *start, Event *end) {
    return inContext([&] { *milliseconds = 1000 * (end->cardSeconds - start->cardSeconds); });
}

int cuModuleLoadDataEx(Kernel **module, const char *ptx, unsigned count, int *options, void **values) {
    constexpr int ErrorLog = 5;
    constexpr int ErrorLogBytes = 6;
    auto option = [&](int name) {
        int *found = std::find(options, options + count, name);
        return found == options + count ? nullptr : values[found - options];
    };
    waitForCompiler(ptx);
    return inContext([&] {
        try {
            *module = new Kernel(compile(ptx));
        } catch (const Fault &fault) {
            auto bytes = reinterpret_cast<size_t>(option(ErrorLogBytes));
            std::snprintf(static_cast<char *>(option(ErrorLog)), bytes, "%s", fault.reason.c_str());
            throw Fault{fault.status, ""};
        }
    });
}

int cuModuleUnload(Kernel *module) {
    return inContext([&] {
        waitForAll();
        delete module;
    });
}

int cuModuleGetFunction(Kernel **function, Kernel *module, const char *name) {
    return inContext([&] {
        if (module->name != name) throw Fault{NotFound, name};
        *function = module;
    });
}

// ILGPU passes the arguments as one buffer: extra is {1, buffer, 2, &size, 0}.
int cuLaunchKernel(Kernel *kernel, unsigned groups, unsigned gridY, unsigned gridZ, unsigned threads, unsigned groupY,
                   unsigned groupZ, unsigned dynamicShared, Stream *stream, void **, void **extra) {
    return inContext([&] {
        bool isPlain = gridY * gridZ * groupY * groupZ == 1 && dynamicShared == 0 && extra != nullptr;
        if (!isPlain) throw Fault{InvalidValue, "only launches in one dimension, with static shared memory, are known"};

        auto *start = static_cast<char *>(extra[1]);
        std::vector<char> parameters(start, start + *static_cast<size_t *>(extra[3]));
        if (parameters.size() < kernel->parameterBytes) throw Fault{InvalidValue, "the arguments are too short"};
        theCard.launch(orDefault(stream), {*kernel, static_cast<int>(groups), static_cast<int>(threads), parameters});
    });
}

} // extern "C"
#pragma GCC visibility pop
