// Lookups inside one critical section, for the end-to-end tests to count the instructions between the marks.
#include <cstdio>

#include "rcu_list.hpp"

extern "C" __attribute__((noinline)) void workload_mark() { asm volatile("" ::: "memory"); }

int main() {
    constexpr unsigned keys = 16, lookups = 256;
    RcuList<unsigned, unsigned> list;
    for (unsigned key = 0; key < keys; key++) list.insert(key, 1);

    RcuList<unsigned, unsigned>::Reader reader(list);
    unsigned found = 0;
    workload_mark();
    for (unsigned number = 0; number < lookups; number++) found += reader.get(number % keys).value_or(0);
    workload_mark();
    std::printf("rcu_traversal %u\n", found);
    return found != lookups;
}
