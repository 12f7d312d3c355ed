// The driver's compiler. It takes CARD_COMPILE_SECONDS over each text, unless its cache has that text.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <thread>

#include "settings.h"

namespace card {

// A real driver's teardown is not known to be safe under its compiler, so the stand-in's is not.
inline struct Compilers {
    std::atomic<int> atWork = 0;

    ~Compilers() {
        if (atWork == 0) return;

        std::fputs("simulated card: the driver was torn down while it compiled\n", stderr);
        std::abort();
    }
} compilers;

// The cache is the folder CUDA_CACHE_PATH, as for NVIDIA's driver. Without it, nothing is kept.
inline void waitForCompiler(std::string_view ptx) {
    const char *cache = std::getenv("CUDA_CACHE_PATH");
    std::filesystem::path kept = cache == nullptr ? "" : cache;
    kept /= std::to_string(std::hash<std::string_view>{}(ptx)) + ".ptx";
    if (cache != nullptr && std::filesystem::exists(kept)) return;

    trace("compiling");
    compilers.atWork++;
    std::this_thread::sleep_for(std::chrono::duration<double>(settings.compileSeconds));
    compilers.atWork--;
    if (cache == nullptr) return;

    std::filesystem::create_directories(cache);
    std::ofstream(kept) << ptx;
}

} // namespace card
