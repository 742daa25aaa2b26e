// Switching between the threads of a block, each on its own stack.
#pragma once
#include <cstddef>

#if defined(__x86_64__)
// swapcontext makes a system call for the signal mask, which would be most of a test's time.
extern "C" void switch_stacks(void** save, void* resume);
asm(R"(
    .pushsection .text
    .globl switch_stacks
    .hidden switch_stacks
switch_stacks:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    pop %rax
    jmp *%rax
    .popsection
)");

struct Fiber {
    void* top;

    void start(char* stack, size_t size, void (*body)()) {
        void** end = reinterpret_cast<void**>(stack + size);
        end[-1] = nullptr;
        end[-2] = reinterpret_cast<void*>(body);
        top = end - 8;
    }
    void switch_to(Fiber& other) { switch_stacks(&top, other.top); }
};
#else
#include <ucontext.h>

struct Fiber {
    ucontext_t context;

    void start(char* stack, size_t size, void (*body)()) {
        getcontext(&context);
        context.uc_stack.ss_sp = stack;
        context.uc_stack.ss_size = size;
        makecontext(&context, body, 0);
    }
    void switch_to(Fiber& other) { swapcontext(&context, &other.context); }
};
#endif
