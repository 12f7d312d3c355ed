// What PTX's arithmetic instructions do, as loops over a warp that the compiler can vectorize.
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <type_traits>

#include "kernel.h"

namespace card {
namespace {

using Opcode = std::vector<std::string>;
using Table = std::map<std::string, Arithmetic>;

template <class T> T decoded(uint64_t bits) {
    if constexpr (std::is_same_v<T, double>) {
        return std::bit_cast<double>(bits);
    } else if constexpr (std::is_same_v<T, float>) {
        return std::bit_cast<float>(static_cast<uint32_t>(bits));
    } else {
        return static_cast<T>(bits);
    }
}

template <class T> uint64_t encoded(T value) {
    if constexpr (std::is_same_v<T, double>) {
        return std::bit_cast<uint64_t>(value);
    } else if constexpr (std::is_same_v<T, float>) {
        return std::bit_cast<uint32_t>(value);
    } else if constexpr (std::is_same_v<T, bool>) {
        return value ? 1 : 0;
    } else {
        return static_cast<std::make_unsigned_t<T>>(value);
    }
}

// The formula sees the first two sources as T, and the third as Third. It runs in idle lanes too, so it must not trap.
template <class Result, class T, class Third, class Formula>
void onLanes(const Instruction &instruction, Lanes *registers, const Lanes &active) {
    const Lanes &a = registers[instruction.operands[1]];
    const Lanes &b = registers[instruction.operands[2]];
    const Lanes &c = registers[instruction.operands[3]];
    Lanes &target = registers[instruction.operands[0]];
#pragma GCC ivdep
    for (int lane = 0; lane < WarpSize; lane++) {
        auto value = Formula{}(decoded<T>(a.at[lane]), decoded<T>(b.at[lane]), decoded<Third>(c.at[lane]));
        uint64_t bits = encoded(static_cast<Result>(value));
        target.at[lane] = (bits & active.at[lane]) | (target.at[lane] & ~active.at[lane]);
    }
}

#define TYPED(Result, T, Third, formula)                                                                               \
    onLanes<Result, T, Third,                                                                                          \
            decltype([]([[maybe_unused]] T a, [[maybe_unused]] T b, [[maybe_unused]] Third c) { return (formula); })>
#define VALUE(formula) TYPED(T, T, T, formula)
#define TEST(formula) TYPED(bool, T, T, formula)

template <class T> T quotient(T a, T b) {
    if constexpr (sizeof(T) < 8) {
        // Exact at this width, and unlike an integer division it is vectorized.
        return b == 0 ? T(-1) : static_cast<int64_t>(static_cast<double>(a) / b);
    } else {
        bool overflows = std::is_signed_v<T> && b == T(-1);
        if (overflows) {
            return -a;
        }

        return b == 0 ? T(-1) : a / b;
    }
}

template <class T> T shiftedRight(T a, uint32_t count) {
    constexpr uint32_t Width = 8 * sizeof(T);
    return count < Width ? a >> count : (a >> (Width - 1)) >> 1;
}

template <class To, class From> To converted(From value) {
    if constexpr (std::is_integral_v<To> && std::is_floating_point_v<From>) {
        using Limits = std::numeric_limits<To>;
        if (std::isnan(value)) {
            return 0;
        }

        if (value >= static_cast<From>(Limits::max())) {
            return Limits::max();
        }

        return value <= static_cast<From>(Limits::min()) ? Limits::min() : static_cast<To>(value);
    } else {
        return static_cast<To>(value);
    }
}

template <class T> Table forAnyType() {
    return {
        {"mov", VALUE(a)},
        {"add", VALUE(a + b)},
        {"sub", VALUE(a - b)},
        {"neg", VALUE(-a)},
        {"selp", TYPED(T, T, uint64_t, c != 0 ? a : b)},
        {"setp.eq", TEST(a == b)},
        {"setp.ne", TEST((a < b) | (a > b))},
        {"setp.lt", TEST(a < b)},
        {"setp.le", TEST(a <= b)},
        {"setp.gt", TEST(a > b)},
        {"setp.ge", TEST(a >= b)},
        {"setp.ge.or", TYPED(bool, T, uint64_t, (a >= b) | (c != 0))},
    };
}

template <class T> Table forIntegers() {
    using Wide = std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>;
    using Bits = std::make_unsigned_t<T>;
    return {
        {"mul.lo", VALUE(a * b)},
        {"mad.lo", VALUE(a * b + c)},
        {"mul.wide", sizeof(T) == 4 ? TYPED(Wide, T, T, Wide(a) * Wide(b)) : nullptr},
        {"div", VALUE(quotient(a, b))},
        {"rem", VALUE(a - quotient(a, b) * b)},
        {"min", VALUE(a < b ? a : b)},
        {"max", VALUE(a > b ? a : b)},
        {"abs", VALUE(a > 0 ? a : T(-a))},
        {"and", VALUE(a & b)},
        {"or", VALUE(a | b)},
        {"xor", VALUE(a ^ b)},
        {"not", VALUE(~a)},
        {"shl", VALUE(uint32_t(b) < 8 * sizeof(T) ? a << b : 0)},
        {"shr", VALUE(shiftedRight(a, b))},
        {"popc", TYPED(uint32_t, T, T, std::popcount(Bits(a)))},
        {"clz", TYPED(uint32_t, T, T, std::countl_zero(Bits(a)))},
        {"setp.lo", TEST(a < b)},
        {"setp.ls", TEST(a <= b)},
        {"setp.hi", TEST(a > b)},
        {"setp.hs", TEST(a >= b)},
    };
}

template <class T> Table forFloats() {
    return {
        {"mul", VALUE(a * b)},
        {"fma.rn", VALUE(std::fma(a, b, c))},
        {"div.rn", VALUE(a / b)},
        {"rcp.rn", VALUE(1 / a)},
        {"sqrt.rn", VALUE(std::sqrt(a))},
        {"abs", VALUE(std::fabs(a))},
        {"min", VALUE((a < b) | (b != b) ? a : b)},
        {"max", VALUE((a > b) | (b != b) ? a : b)},
        {"copysign", VALUE(std::copysign(b, a))},
        {"floor", VALUE(std::floor(a))},
        {"ceiling", VALUE(std::ceil(a))},
        {"testp.finite", TEST(std::isfinite(a))},
        {"testp.infinite", TEST(std::isinf(a))},
        {"testp.notanumber", TEST(std::isnan(a))},
        {"setp.equ", TEST(!((a < b) | (a > b)))},
        {"setp.neu", TEST(a != b)},
        {"setp.ltu", TEST(!(a >= b))},
        {"setp.leu", TEST(!(a > b))},
        {"setp.gtu", TEST(!(a <= b))},
        {"setp.geu", TEST(!(a < b))},
    };
}

template <class T> Table forPredicates() {
    return {
        {"mov", VALUE(a)}, {"and", VALUE(a & b)}, {"or", VALUE(a | b)}, {"xor", VALUE(a ^ b)}, {"not", VALUE(a ^ 1)},
    };
}

Arithmetic lookUp(const Table &table, const std::string &name) {
    auto found = table.find(name);
    return found == table.end() ? nullptr : found->second;
}

template <class T> Arithmetic named(const std::string &name) {
    static const Table table = [] {
        Table all = forAnyType<T>();
        if constexpr (std::is_integral_v<T>) {
            all.merge(forIntegers<T>());
        } else {
            all.merge(forFloats<T>());
        }

        return all;
    }();
    return lookUp(table, name);
}

// Calls the visitor with a value of the C++ type that a PTX type stands for.
template <class Visitor> Arithmetic withType(const std::string &type, Visitor visit) {
    if (type == "s16") return visit(int16_t{});
    if (type == "s32") return visit(int32_t{});
    if (type == "s64") return visit(int64_t{});
    if (type == "u16" || type == "b16") return visit(uint16_t{});
    if (type == "u32" || type == "b32") return visit(uint32_t{});
    if (type == "u64" || type == "b64") return visit(uint64_t{});
    if (type == "f32") return visit(float{});
    if (type == "f64") return visit(double{});
    return nullptr;
}

template <class To, class From> Arithmetic conversion() { return TYPED(To, From, From, converted<To>(a)); }

Arithmetic ofType(const std::string &type, const std::string &name) {
    return withType(type, [&](auto value) { return named<decltype(value)>(name); });
}

Arithmetic findConversion(const Opcode &opcode) {
    if (opcode[1] == "rmi" || opcode[1] == "rpi") {
        return ofType(opcode.back(), opcode[1] == "rmi" ? "floor" : "ceiling");
    }

    return withType(opcode[opcode.size() - 2], [&](auto to) {
        return withType(opcode.back(), [](auto from) { return conversion<decltype(to), decltype(from)>(); });
    });
}

} // namespace

Arithmetic findArithmetic(const Opcode &opcode) {
    if (opcode[0] == "cvt") {
        return opcode.size() > 2 ? findConversion(opcode) : nullptr;
    }

    std::string name = opcode[0];
    for (size_t part = 1; part + 1 < opcode.size(); part++) {
        name += "." + opcode[part];
    }

    static const Table predicates = forPredicates<uint64_t>();
    return opcode.back() == "pred" ? lookUp(predicates, name) : ofType(opcode.back(), name);
}

} // namespace card
