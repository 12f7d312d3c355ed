// A stand-in for cuBLAS 13, which tests put on the library path. It is outside the cost model.
#include <cstdio>

#include "settings.h"

extern "C" int cuStreamSynchronize(void *stream);
extern "C" int cuCtxGetCurrent(void **context);

namespace {

struct Handle {
    void *context = nullptr;
    void *stream = nullptr;
};

// The real library would use or free another context's memory.
void requireOwnContext(const Handle &handle) {
    void *current = nullptr;
    cuCtxGetCurrent(&current);
    if (current == handle.context) return;

    std::fputs("simulated cuBLAS: a handle was used outside its context\n", stderr);
    std::abort();
}

} // namespace

#pragma GCC visibility push(default)
extern "C" {

int cublasCreate_v2(Handle **handle) {
    card::trace("starting cuBLAS");
    *handle = new Handle;
    return cuCtxGetCurrent(&(*handle)->context);
}

int cublasDestroy_v2(Handle *handle) {
    requireOwnContext(*handle);
    delete handle;
    return 0;
}

int cublasSetStream_v2(Handle *handle, void *stream) {
    handle->stream = stream;
    return 0;
}

// C = alpha op(A) op(B) + beta C, by columns. CARD_BLAS_CALLS is how many calls succeed.
int cublasDgemm_v2(Handle *handle, int transposeA, int transposeB, int rows, int columns, int depth,
                   const double *alpha, const double *a, int lda, const double *b, int ldb, const double *beta,
                   double *c, int ldc) {
    constexpr int ExecutionFailed = 13;
    requireOwnContext(*handle);
    static double callsLeft = card::setting("BLAS_CALLS", 1e18);
    if (callsLeft-- <= 0 || cuStreamSynchronize(handle->stream) != 0) return ExecutionFailed;

    for (long column = 0; column < columns; column++) {
        for (long row = 0; row < rows; row++) {
            double sum = 0;
            for (long inner = 0; inner < depth; inner++) {
                double left = transposeA ? a[inner + row * lda] : a[row + inner * lda];
                sum += left * (transposeB ? b[column + inner * ldb] : b[inner + column * ldb]);
            }

            double &target = c[row + column * ldc];
            target = *alpha * sum + (*beta == 0 ? 0 : *beta * target);
        }
    }

    return 0;
}

} // extern "C"
#pragma GCC visibility pop
