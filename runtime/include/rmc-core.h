/* Tags and edges, for C and C++. See docs/language.md.
 *
 * With HAS_RMC the macros expand to markers for the plugin (docs/markers.md); without it, to fences.
 * Names that end in an underscore are internal. */
#ifndef RMC_CORE_H
#define RMC_CORE_H

/* The macros need GNU extensions, which -pedantic would otherwise report in the user's code. */
#pragma GCC system_header
/* clang reports __COUNTER__ where a macro is used, system header or not, so this has to stay in force. */
#if defined(__clang__) && __clang_major__ >= 22
#pragma clang diagnostic ignored "-Wc2y-extensions"
#endif

#if defined(RMC_REQUIRE_PLUGIN) && !defined(HAS_RMC)
#error "RMC_REQUIRE_PLUGIN is defined, but the rmc plugin is not in use; compile with `rmc cc` or `rmc c++`"
#endif

#include <stddef.h>

/* Paste two tokens: as written, and after expanding them. */
#define RCAT(a, b) a##b
#define XRCAT(a, b) RCAT(a, b)

/* Label an expression, and yield its value. */
#define L(tag, ...) RMC_EXPRESSION_(__rmc_begin, RMC_STRING_(tag), __COUNTER__, (__VA_ARGS__))
/* The same, but a compare-and-swap in it that fails is no part of the action. */
#define LSUCCESS(tag, ...) RMC_EXPRESSION_(__rmc_attempt, RMC_STRING_(tag), __COUNTER__, (__VA_ARGS__))
/* Label a statement or a declaration, without opening a scope. */
#define LS(tag, ...) RMC_STATEMENT_(RMC_STRING_(tag), __COUNTER__, __VA_ARGS__)

/* Label the passing or the receipt of a value, rather than its evaluation. */
#define LGIVE(tag, ...) RMC_TRANSFER_(__rmc_give, RMC_STRING_(tag), __COUNTER__, (__VA_ARGS__))
#define LTAKE(tag, ...) RMC_TRANSFER_(__rmc_take, RMC_STRING_(tag), __COUNTER__, (__VA_ARGS__))

/* Label everything before, or everything after, this point. */
#define LPRE(tag) (VEDGE_HERE(pre, tag), RMC_NOOP_ACTION_(RMC_STRING_(tag)))
#define LPOST(tag) (VEDGE_HERE(tag, post), RMC_NOOP_ACTION_(RMC_STRING_(tag)))

/* Execution, visibility and push edges. */
#define XEDGE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 0, 0)
#define XEDGE_HERE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 0, 1)
#define VEDGE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 1, 0)
#define VEDGE_HERE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 1, 1)
#ifdef RMC_DISABLE_PEDGE
#define PEDGE(from, to) RMC_REQUIRE_(0, "PEDGE cannot be used with RMC_DISABLE_PEDGE")
#define PEDGE_HERE(from, to) RMC_REQUIRE_(0, "PEDGE_HERE cannot be used with RMC_DISABLE_PEDGE")
#else
#define PEDGE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 2, 0)
#define PEDGE_HERE(from, to) RMC_EDGE_(RMC_STRING_(from), RMC_STRING_(to), 2, 1)
#endif

#define RMC_STRING_(...) #__VA_ARGS__
#define RMC_INLINE_ __attribute__((__always_inline__)) inline
#define RMC_VALUE_(id) RCAT(rmc_value_, id)

/* The end of an LS names a constant that its start declares. Under an `if` or a loop without braces only the
 * start would be controlled; the constant is then out of scope, and its name is the error message. */
#define RMC_BRACES_(id) RCAT(rmc_LS_needs_braces_around_it_, id)
#define RMC_STATEMENT_(tag, id, ...) \
    RMC_DECLARE_CONSTANT_(RMC_BRACES_(id), id) RMC_BEGIN_STATEMENT_(tag, id, __VA_ARGS__); \
    __VA_ARGS__; RMC_END_STATEMENT_(RMC_BRACES_(id), __VA_ARGS__)

/* What differs between the languages. RMC_HOLD_ evaluates any expression into a variable, and RMC_MOVE_ and
 * RMC_UNWRAP_ turn that variable back into the value, inside and outside a statement expression. */
#ifdef __cplusplus

extern "C++" {
#include <type_traits>

namespace rmc {
namespace detail {

/* `(expression, hold())` uses an operator below, unless the expression is void: then it is the `hold`. */
struct hold {};

/* A statement expression cannot yield a reference. */
template <class T> struct reference {
    T *target;
};

template <class T, class = void> struct is_atomic : std::false_type {};
template <class T>
struct is_atomic<T, decltype(void(std::declval<T &>().load()), void(std::declval<T &>().is_lock_free()))>
    : std::true_type {};

template <bool condition> using when = typename std::enable_if<condition, int>::type;
template <class T> using is_copyable = std::is_copy_constructible<typename std::decay<T>::type>;

/* By value, because a reference cannot bind to a bit-field or a packed member. */
template <class T, when<is_copyable<T>::value> = 0> RMC_INLINE_ T operator,(T value, hold) { return value; }

template <class T, when<!is_copyable<T>::value && !std::is_reference<T>::value> = 0>
RMC_INLINE_ T operator,(T &&value, hold) {
    return static_cast<T &&>(value);
}

template <class T, when<!is_copyable<T>::value && is_atomic<T>::value> = 0>
RMC_INLINE_ auto operator,(T &location, hold) -> decltype(location.load()) {
    return location.load();
}

template <class T, when<!is_copyable<T>::value && !is_atomic<T>::value> = 0>
RMC_INLINE_ reference<T> operator,(T &object, hold) {
    return {__builtin_addressof(object)};
}

template <class T> RMC_INLINE_ T unwrap(T value) { return value; }
template <class T> RMC_INLINE_ T &unwrap(reference<T> object) { return *object.target; }
RMC_INLINE_ void unwrap(hold) {}

} // namespace detail
} // namespace rmc
}

#define RMC_HOLD_(name, expression) auto name = (expression, ::rmc::detail::hold())
#define RMC_MOVE_(name) static_cast<decltype(name) &&>(name)
#define RMC_UNWRAP_(block) ::rmc::detail::unwrap(__extension__ block)
#define RMC_ADDRESS_(name) __builtin_addressof(name)
#define RMC_DECLARE_CONSTANT_(name, value) enum { name = value };
#define RMC_REQUIRE_(condition, message) __extension__({ static_assert(condition, message); (void)0; })

#else

/* The comma reads an lvalue, so that the type is that of a value: no array, bit-field, qualifier or _Atomic. */
#define RMC_TYPE_OF_(expression) __typeof__(((void)0, expression))
#define RMC_HOLD_(name, expression) \
    enum { XRCAT(name, _is_void) = __builtin_types_compatible_p(RMC_TYPE_OF_(expression), void) }; \
    __auto_type name = __builtin_choose_expr(XRCAT(name, _is_void), ((void)expression, 0), ((void)0, expression))
#define RMC_MOVE_(name) __builtin_choose_expr(XRCAT(name, _is_void), (void)name, name)
#define RMC_UNWRAP_(block) __extension__ block
#define RMC_ADDRESS_(name) (&name)
/* Inside an expression, because before C23 a declaration cannot follow a label. */
#define RMC_DECLARE_CONSTANT_(name, value) (void)sizeof(enum { name = value }),
#define RMC_REQUIRE_(condition, message) __extension__({ _Static_assert(condition, message); (void)0; })

#endif

#ifdef HAS_RMC

#ifndef __clang__
#error "HAS_RMC needs clang and the rmc plugin; leave it undefined to use the portable fences"
#endif

#ifndef RMC_OPTIONS
#define RMC_OPTIONS ""
#endif

#ifdef __cplusplus
extern "C" {
#endif
#define RMC_MARKER_ __attribute__((__nothrow__, __noduplicate__, __nomerge__)) void
RMC_MARKER_ __rmc_begin(const char *, const char *, int);
RMC_MARKER_ __rmc_attempt(const char *, const char *, int);
RMC_MARKER_ __rmc_end(int);
RMC_MARKER_ __rmc_edge(const char *, const char *, const char *, int, int, const char *);
RMC_MARKER_ __rmc_give(const char *, const char *, void *, size_t);
RMC_MARKER_ __rmc_take(const char *, const char *, void *, size_t);
#ifdef __cplusplus
}
#endif

#define RMC_LINE_(line) RMC_STRING_(line)
#define RMC_PLACE_ __FILE__ ":" RMC_LINE_(__LINE__)
/* clang drops dead code unless it holds a label, and the plugin has to see every tag and edge. */
#define RMC_KEEP_(call) __extension__({ __label__ rmc_keep_; rmc_keep_: __attribute__((__unused__)); call; })

#define RMC_BEGIN_(tag, id) RMC_KEEP_(__rmc_begin(tag, RMC_PLACE_, id))
#define RMC_END_(id) __rmc_end(id)
#define RMC_BEGIN_STATEMENT_(tag, id, ...) RMC_BEGIN_(tag, id)
#define RMC_END_STATEMENT_(id, ...) RMC_END_(id)
#define RMC_EDGE_(from, to, kind, here) RMC_KEEP_(__rmc_edge(from, to, RMC_PLACE_, kind, here, RMC_OPTIONS))
#define RMC_EMPTY_ACTION_(tag, id) (RMC_BEGIN_(tag, id), RMC_END_(id))
#define RMC_NOOP_ACTION_(tag) RMC_EMPTY_ACTION_(tag, __COUNTER__)
#define RMC_EXPRESSION_(marker, tag, id, expression) RMC_UNWRAP_(({ \
    RMC_KEEP_(marker(tag, RMC_PLACE_, id)); \
    RMC_HOLD_(RMC_VALUE_(id), expression); \
    RMC_END_(id); \
    RMC_MOVE_(RMC_VALUE_(id)); \
}))
#define RMC_HAND_OVER_(marker, tag, name) RMC_KEEP_(marker(tag, RMC_PLACE_, RMC_ADDRESS_(name), sizeof name))

#define RMC_LOAD_ORDER_ __ATOMIC_RELAXED
#define RMC_STORE_ORDER_ __ATOMIC_RELAXED
#define RMC_UPDATE_ORDER_ __ATOMIC_RELAXED
#define RMC_BEFORE_LOAD_() ((void)0)

#else

/* A macro cannot see the function's edges, so each side of each action gets the fence for the strongest kind. */
#ifdef RMC_DISABLE_PEDGE
#define RMC_FENCE_ORDER_ __ATOMIC_ACQ_REL
#else
#define RMC_FENCE_ORDER_ __ATOMIC_SEQ_CST
#endif

/* `gnu_inline` gives it external linkage, which C demands of whatever a user's `inline` function calls. */
extern RMC_INLINE_ __attribute__((__gnu_inline__)) void rmc_fence_(const void *guard __attribute__((__unused__))) {
    /* The language lets a compiler move plain accesses across a fence that no atomic access pairs with. */
    __asm__ __volatile__("" ::: "memory");
    __atomic_thread_fence(RMC_FENCE_ORDER_);
    __asm__ __volatile__("" ::: "memory");
}

/* On x86 an acquire-release fence is no instruction, so it does not order a streaming store. An action whose text
 * names one begins and ends with `sfence`; so does every action, if the compiler will not search the text itself. */
#if defined(RMC_DISABLE_PEDGE) && defined(__SSE__)
#if defined(__OPTIMIZE__) && __STDC_HOSTED__
#define RMC_TEXT_(...) #__VA_ARGS__
#define RMC_HAS_(text, word) (__builtin_strstr(text, word) != NULL)
#define RMC_STREAMS_(text) \
    (RMC_HAS_(text, "_stream_") | RMC_HAS_(text, "nontemporal") | RMC_HAS_(text, "movnt") | RMC_HAS_(text, "maskmov"))
#else
#define RMC_TEXT_(...) ""
#define RMC_STREAMS_(text) ((void)text, 1)
#endif
extern RMC_INLINE_ __attribute__((__gnu_inline__)) void rmc_drain_(const char *text) {
    if (RMC_STREAMS_(text)) __asm__ __volatile__("sfence" ::: "memory");
}
extern RMC_INLINE_ __attribute__((__gnu_inline__)) void rmc_end_(const char *const *text) {
    rmc_drain_(*text);
    rmc_fence_(NULL);
}
#define RMC_DRAIN_(...) rmc_drain_(RMC_TEXT_(__VA_ARGS__))
#else
#define RMC_TEXT_(...) ""
#define RMC_DRAIN_(...) ((void)0)
#define rmc_end_ rmc_fence_
#endif
#define RMC_GUARD_(id, ...) \
    const char *RCAT(rmc_guard_, id) __attribute__((__cleanup__(rmc_end_), __unused__)) = RMC_TEXT_(__VA_ARGS__)

#define RMC_DIFFER_(tag, other) (__builtin_strcmp(tag, other) != 0)
#define RMC_BEGIN_(tag, id) ( \
    RMC_REQUIRE_(RMC_DIFFER_(tag, "pre") && RMC_DIFFER_(tag, "post"), "`" tag "` cannot label an action"), \
    rmc_fence_(NULL))
#define RMC_BEGIN_STATEMENT_(tag, id, ...) (RMC_BEGIN_(tag, id), RMC_DRAIN_(__VA_ARGS__))
#define RMC_END_STATEMENT_(id, ...) __extension__({ RMC_GUARD_(end, __VA_ARGS__); (void)id; })
#define RMC_EDGE_(from, to, kind, here) ( \
    RMC_REQUIRE_(RMC_DIFFER_(from, "post"), "`post` cannot be the source of an edge"), \
    RMC_REQUIRE_(RMC_DIFFER_(to, "pre"), "`pre` cannot be the destination of an edge"), \
    RMC_REQUIRE_(RMC_DIFFER_(from, "pre") || RMC_DIFFER_(to, "post"), "an edge from `pre` to `post` names no action"))
#define RMC_NOOP_ACTION_(tag) RMC_BEGIN_(tag, 0)
#define RMC_EXPRESSION_(marker, tag, id, expression) RMC_UNWRAP_(({ \
    RMC_BEGIN_STATEMENT_(tag, id, expression); \
    RMC_GUARD_(id, expression); \
    RMC_HOLD_(RMC_VALUE_(id), expression); \
    RMC_MOVE_(RMC_VALUE_(id)); \
}))
#define RMC_HAND_OVER_(marker, tag, name) RMC_NOOP_ACTION_(tag)

/* A jump out of an LS misses its second fence, so the atomics carry ordering of their own. No order
 * amounts to a push, which takes a fence. */
#ifdef RMC_DISABLE_PEDGE
#define RMC_BEFORE_LOAD_() ((void)0)
#else
#define RMC_BEFORE_LOAD_() rmc_fence_(NULL)
#endif
#ifdef RMC_FALLBACK_USE_SC
#define RMC_LOAD_ORDER_ __ATOMIC_SEQ_CST
#define RMC_STORE_ORDER_ __ATOMIC_SEQ_CST
#define RMC_UPDATE_ORDER_ __ATOMIC_SEQ_CST
#else
#define RMC_LOAD_ORDER_ __ATOMIC_ACQUIRE
#define RMC_STORE_ORDER_ __ATOMIC_RELEASE
#define RMC_UPDATE_ORDER_ __ATOMIC_ACQ_REL
#endif

#endif

#if defined(__x86_64__) || defined(__i386__)
/* Only a load can pass an earlier write. */
#define RMC_BEFORE_WRITE_() ((void)0)
/* LLVM deletes a weaker update that changes nothing, if its result is unused. The instruction is the same. */
#define RMC_FETCH_ORDER_ __ATOMIC_SEQ_CST
#else
#define RMC_FETCH_ORDER_ RMC_UPDATE_ORDER_
#define RMC_BEFORE_WRITE_() RMC_BEFORE_LOAD_()
#endif

/* On Power, LLVM skips the leading `sync` of a sequentially consistent compare-and-swap that fails. A fence and an
 * acquire give the instructions that it should have had. */
#if defined(__powerpc__) && defined(__clang__)
#define RMC_BEFORE_COMPARE_(order) ((order) == __ATOMIC_SEQ_CST ? __atomic_thread_fence(__ATOMIC_SEQ_CST) : (void)0)
#define RMC_COMPARE_ORDER_(order) ((order) == __ATOMIC_SEQ_CST ? __ATOMIC_ACQUIRE : (order))
#else
#define RMC_BEFORE_COMPARE_(order) ((void)0)
#define RMC_COMPARE_ORDER_(order) (order)
#endif

#define RMC_TRANSFER_(marker, tag, id, expression) RMC_UNWRAP_(({ \
    RMC_HOLD_(RMC_VALUE_(id), expression); \
    RMC_HAND_OVER_(marker, tag, RMC_VALUE_(id)); \
    RMC_MOVE_(RMC_VALUE_(id)); \
}))

#endif
