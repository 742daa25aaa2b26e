// A time at the front and its counterpart at the back, computed together.
#pragma once
#include "record.cuh"

#if PACKED  // both in one register, which needs every value below 0x7c00

struct Pair {
    u32 halves;

    __device__ static Pair of(Value front, Value back) { return {front | back << 16}; }
    __device__ Value at(int end) const { return end == FRONT ? halves & 0xffff : halves >> 16; }
    __device__ Pair operator+(Pair other) const { return {halves + other.halves}; }
    // A front below zero takes 1 from the back.
    __device__ Pair operator-(Pair other) const { return {halves - other.halves}; }
    __device__ Pair widened() const { return *this; }
};
using StoredPair = Pair;

// Half-precision numbers below infinity are ordered as their bits are.
__device__ inline Pair larger(Pair a, Pair b) {
    u32 result;
#if __CUDA_ARCH__ >= 900 || !defined(__CUDACC__)
    result = __vmaxu2(a.halves, b.halves);
#elif __CUDA_ARCH__ >= 800
    asm("max.f16x2 %0, %1, %2;" : "=r"(result) : "r"(a.halves), "r"(b.halves));
#else
    asm("set.gt.u32.f16x2 %0, %1, %2;" : "=r"(result) : "r"(a.halves), "r"(b.halves));
    result = (a.halves & result) | (b.halves & ~result);
#endif
    return {result};
}

#else

template <class T> struct Both {
    T front, back;

    __device__ static Both of(Value front, Value back) { return {T(front), T(back)}; }
    __device__ Value at(int end) const { return end == FRONT ? front : back; }
    __device__ Both operator+(Both other) const { return {front + other.front, back + other.back}; }
    __device__ Both operator-(Both other) const { return {front - other.front, back - other.back}; }
    __device__ Both<Value> widened() const { return {front, back}; }
};
using Pair = Both<Value>;
using StoredPair = Both<Lane>;

__device__ inline Pair larger(Pair a, Pair b) { return {max(a.front, b.front), max(a.back, b.back)}; }

#endif
