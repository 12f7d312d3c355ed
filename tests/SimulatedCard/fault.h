// The driver's error codes, and a failure that carries one.
#pragma once

#include <string>

namespace card {

enum Status {
    Success = 0,
    InvalidValue = 1,
    OutOfMemory = 2,
    NoDevice = 100,
    InvalidContext = 201,
    InvalidPtx = 218,
    NotFound = 500,
    IllegalAddress = 700,
    LaunchOutOfResources = 701,
    LaunchTimeout = 702,
    MisalignedAddress = 716,
    LaunchFailed = 719,
    DriverMismatch = 803,
    CompatRefused = 804,
};

struct Fault {
    int status;
    std::string reason;
};

inline const char *describe(int status) {
    switch (status) {
    case InvalidValue: return "invalid argument";
    case OutOfMemory: return "out of memory";
    case NoDevice: return "no CUDA-capable device is detected";
    case InvalidContext: return "invalid device context";
    case InvalidPtx: return "a PTX JIT compilation failed";
    case NotFound: return "named symbol not found";
    case IllegalAddress: return "an illegal memory access was encountered";
    case LaunchOutOfResources: return "too many resources requested for launch";
    case LaunchTimeout: return "the launch timed out and was terminated";
    case MisalignedAddress: return "misaligned address";
    case LaunchFailed: return "unspecified launch failure";
    case DriverMismatch: return "system has unsupported display driver / cuda driver combination";
    case CompatRefused: return "forward compatibility was attempted on non supported HW";
    default: return "unknown error";
    }
}

} // namespace card
