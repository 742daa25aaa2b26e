// The part of CUDA C++ that the kernels use, for a host compiler. runtime.cpp is behind it.
#pragma once

#define __device__
#define __global__
#define __constant__ const
#define __forceinline__ inline
#define __launch_bounds__(...)
// One section holds all shared memory, so that the runtime can spoil it before each block.
#define __shared__ static __attribute__((section("cuda_shared")))
// For the emulator's own code, whose loads and stores are not a kernel's.
#define UNCHECKED __attribute__((no_sanitize("thread"), noinline))

namespace emulator {
using Word = unsigned long long;
struct Index { unsigned x, y, z; };
struct Kernel {
    void (*call)(const Word* arguments);
    char *shared, *shared_end;
    const char *image, *image_end;  // the library, whose constants may be read
};

Index thread_index(), block_index(), block_size(), grid_size();
void block_barrier(int line);
// Waits for the whole warp, and returns the value that each of its lanes brought.
const Word* exchange(unsigned mask, Word value, int line);

template <class T> UNCHECKED T from_lane(unsigned mask, T value, int source, int line) {
    return T(exchange(mask, Word(value), line)[source & 31]);
}
inline int lane() { return thread_index().x % 32; }
unsigned ballot(unsigned mask, bool vote, int line);
unsigned reduce(unsigned mask, unsigned value, bool least, int line);

// A parameter as the stand-in sees it: 0 for a pointer, else its bytes, negative if signed.
template <class T> struct Parameter {
    static_assert(T(0.5) == 0, "only pointers and integers are emulated");
    static constexpr int kind = T(-1) < T(0) ? -int(sizeof(T)) : int(sizeof(T));
};
template <class T> struct Parameter<T*> { static constexpr int kind = 0; };

template <class... P> UNCHECKED int describe(void (*)(P...), int* kinds) {
    ((*kinds++ = Parameter<P>::kind), ...);
    return sizeof...(P);
}
template <class T> UNCHECKED T next(const Word*& word) {
    return T(*word++);
}
template <class... P> void call(void (*kernel)(P...), const Word* words) {
    struct InOrder { InOrder(void (*f)(P...), P... values) { f(values...); } };
    InOrder{kernel, next<P>(words)...};
}
}  // namespace emulator

#ifndef EMULATOR_RUNTIME
#define threadIdx emulator::thread_index()
#define blockIdx emulator::block_index()
#define blockDim emulator::block_size()
#define gridDim emulator::grid_size()
#define AT_LINE int line = __builtin_LINE()

template <class T> T min(T a, T b) { return b < a ? b : a; }
template <class T> T max(T a, T b) { return a < b ? b : a; }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(int bits) { return __builtin_ffs(bits); }
inline int __ffsll(long long bits) { return __builtin_ffsll(bits); }
inline unsigned __vmaxu2(unsigned a, unsigned b) {
    return max(a & 0xffff, b & 0xffff) | max(a >> 16, b >> 16) << 16;
}
inline void __syncthreads(AT_LINE) { emulator::block_barrier(line); }
inline void __syncwarp(unsigned mask = ~0u, AT_LINE) { emulator::exchange(mask, 0, line); }
inline unsigned __ballot_sync(unsigned mask, bool vote, AT_LINE) {
    return emulator::ballot(mask, vote, line);
}
inline unsigned __reduce_add_sync(unsigned mask, unsigned value, AT_LINE) {
    return emulator::reduce(mask, value, false, line);
}
inline unsigned __reduce_min_sync(unsigned mask, unsigned value, AT_LINE) {
    return emulator::reduce(mask, value, true, line);
}
template <class T> T __shfl_sync(unsigned mask, T value, int source, AT_LINE) {
    return emulator::from_lane(mask, value, source, line);
}
template <class T> T __shfl_xor_sync(unsigned mask, T value, int bits, AT_LINE) {
    return emulator::from_lane(mask, value, emulator::lane() ^ bits, line);
}
template <class T> T __shfl_up_sync(unsigned mask, T value, int step, AT_LINE) {
    const int lane = emulator::lane();
    return emulator::from_lane(mask, value, lane < step ? lane : lane - step, line);
}
// A thread runs alone until it waits, so a plain update is atomic.
template <class T> T atomicAdd(T* address, T value) {
    const T old = *address;
    *address = old + value;
    return old;
}
template <class T> void atomicOr(T* address, T value) { *address |= value; }
template <class T> void atomicMax(T* address, T value) { *address = max(*address, value); }

#pragma GCC visibility push(hidden)
extern "C" char __start_cuda_shared[], __stop_cuda_shared[], __ehdr_start[];
#pragma GCC visibility pop
static char image_end __attribute__((used));  // zero-filled data comes last in the library
static char first_shared __attribute__((used, section("cuda_shared")));

#define EMULATE(name, most_threads)                                                          \
    extern "C" UNCHECKED                                                                     \
    int describe_##name(emulator::Kernel* kernel, int* kinds, int* threads) {                \
        *kernel = {[](const emulator::Word* words) { emulator::call(name, words); },         \
                   __start_cuda_shared, __stop_cuda_shared, __ehdr_start, &image_end};       \
        *threads = most_threads;                                                             \
        return emulator::describe(name, kinds);                                              \
    }
#endif
