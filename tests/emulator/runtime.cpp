// Runs a kernel's threads as fibers, in the least friendly order that CUDA allows.
//
// Blocks run one at a time, in a seeded order. So do the warps of a block, each as far as its next
// block barrier, and the lanes of a warp, each as far as its next warp operation. Nothing runs in
// lockstep, so a missing barrier gives wrong data.
//
// Kernels are compiled with -fsanitize=thread but not linked with that sanitiser. Its hooks, which
// precede every load and store, are defined here and check bounds and alignment.
#define EMULATOR_RUNTIME
#include "cuda.h"
#include "fiber.h"

#include <cstdio>
#include <cstring>

namespace emulator {
namespace {

constexpr int WARP = 32, MOST_THREADS = 1024;
constexpr size_t STACK_BYTES = 32 * 1024 + 64;  // the odd line spreads stacks over the cache

enum Waiting { FOR_WARP, FOR_BLOCK, FINISHED };
struct Thread {
    Fiber fiber;
    Waiting waiting;
    int line;
};
struct Buffer { const char *start, *end; };

alignas(64) char stacks[MOST_THREADS][STACK_BYTES];
Thread threads[MOST_THREADS];
Fiber scheduler;
Word brought[WARP], exchanged[WARP], random_state;
unsigned current, block, thread_count, block_count;
const Kernel* kernel;
const Word* arguments;
const Buffer* buffers;
int buffer_count;
char fault[200];

unsigned random_below(unsigned stop) {
    random_state = random_state * 6364136223846793005ull + 1442695040888963407ull;
    return (random_state >> 32) * stop >> 32;
}

void shuffle(unsigned* order, unsigned count) {
    for (unsigned index = 0; index < count; ++index) {
        const unsigned other = random_below(index + 1);
        order[index] = order[other];
        order[other] = index;
    }
}

void wait(Waiting waiting, int line) {
    threads[current].waiting = waiting;
    threads[current].line = line;
    threads[current].fiber.switch_to(scheduler);
}

void report(const char* what) {
    snprintf(fault, sizeof fault, "%s (block %u, thread %u)", what, block, current);
}

void stop_with(const char* what) {
    report(what);
    wait(FINISHED, 0);
}

void thread_body() {
    kernel->call(arguments);
    wait(FINISHED, 0);
}

bool wait_together(unsigned first, unsigned count) {
    for (current = first; current < first + count; ++current)
        if (threads[current].waiting != threads[first].waiting ||
            threads[current].line != threads[first].line) {
            report("threads diverge at a barrier or a warp operation");
            return false;
        }
    return true;
}

bool run_warp(unsigned first) {
    unsigned lanes[WARP] = {};
    do {
        shuffle(lanes, WARP);
        for (unsigned lane : lanes) {
            current = first + lane;
            scheduler.switch_to(threads[current].fiber);
            if (*fault) return false;
        }
        if (!wait_together(first, WARP)) return false;
        memcpy(exchanged, brought, sizeof brought);
    } while (threads[first].waiting == FOR_WARP);
    return true;
}

bool run_block() {
    memset(kernel->shared, 1 + random_below(255), kernel->shared_end - kernel->shared);
    for (unsigned index = 0; index < thread_count; ++index)
        threads[index].fiber.start(stacks[index], STACK_BYTES, thread_body);
    unsigned warps[MOST_THREADS / WARP] = {};
    do {
        shuffle(warps, thread_count / WARP);
        for (unsigned index = 0; index < thread_count / WARP; ++index)
            if (!run_warp(warps[index] * WARP)) return false;
        if (!wait_together(0, thread_count)) return false;
    } while (threads[0].waiting == FOR_BLOCK);
    return true;
}

void check(const void* address, size_t size, size_t alignment, bool write) {
    const char* start = static_cast<const char*>(address);
    const auto inside = [&](const char* low, const char* high) {
        return low <= start && start + size <= high;
    };
    if (inside(stacks[current], stacks[current] + STACK_BYTES)) return;
    if (reinterpret_cast<size_t>(start) & (alignment - 1)) stop_with("misaligned address");
    if (inside(kernel->shared, kernel->shared_end)) return;
    for (int index = 0; index < buffer_count; ++index)
        if (inside(buffers[index].start, buffers[index].end)) return;
    if (!write && inside(kernel->image, kernel->image_end)) return;
    stop_with(write ? "write outside every buffer" : "read outside every buffer");
}

}  // namespace

Index thread_index() { return {current, 0, 0}; }
Index block_index() { return {block, 0, 0}; }
Index block_size() { return {thread_count, 1, 1}; }
Index grid_size() { return {block_count, 1, 1}; }
void block_barrier(int line) { wait(FOR_BLOCK, line); }

const Word* exchange(unsigned mask, Word value, int line) {
    if (mask != ~0u) stop_with("only whole warps are emulated");
    brought[current % WARP] = value;
    wait(FOR_WARP, line);
    return exchanged;
}

unsigned ballot(unsigned mask, bool vote, int line) {
    return reduce(mask, unsigned(vote) << current % WARP, false, line);
}

unsigned reduce(unsigned mask, unsigned value, bool least, int line) {
    const Word* values = exchange(mask, value, line);
    Word sum = 0, lowest = value;
    if (least)
        for (int lane = 0; lane < WARP; ++lane) lowest = values[lane] < lowest ? values[lane] : lowest;
    else
        for (int lane = 0; lane < WARP; ++lane) sum += values[lane];
    return least ? lowest : sum;
}

// Returns what went wrong, or an empty string. The caller allows one launch at a time.
extern "C" const char* launch(const Kernel* launched, unsigned blocks, unsigned block_threads,
                              const Word* words, const Buffer* allowed, int allowed_count,
                              Word seed) {
    kernel = launched, arguments = words, buffers = allowed, buffer_count = allowed_count;
    block_count = blocks, thread_count = block_threads, random_state = seed, *fault = 0;
    unsigned* order = new unsigned[blocks]();
    shuffle(order, blocks);
    for (unsigned index = 0; index < blocks; ++index) {
        block = order[index];
        if (!run_block()) break;
    }
    delete[] order;
    return fault;
}

// The compiler may join narrow accesses, so wide ones promise no more than 8-byte alignment.
#define HOOKS(size)                                                                        \
    void __tsan_read##size(void* at) { check(at, size, size < 8 ? size : 8, false); }      \
    void __tsan_write##size(void* at) { check(at, size, size < 8 ? size : 8, true); }      \
    void __tsan_unaligned_read##size(void* at) { check(at, size, 1, false); }              \
    void __tsan_unaligned_write##size(void* at) { check(at, size, 1, true); }

extern "C" {
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __tsan_read_range(void* at, size_t size) { check(at, size, 1, false); }
void __tsan_write_range(void* at, size_t size) { check(at, size, 1, true); }
void* __tsan_memset(void* to, int byte, size_t size) {
    check(to, size, 1, true);
    return memset(to, byte, size);
}
void* __tsan_memcpy(void* to, const void* from, size_t size) {
    check(from, size, 1, false), check(to, size, 1, true);
    return memcpy(to, from, size);
}
void __tsan_init() {}
void __tsan_func_entry(void*) {}
void __tsan_func_exit() {}
}

}  // namespace emulator
