// Reads the PTX of one kernel whose calls are all inlined.
#include <algorithm>
#include <cstring>
#include <map>
#include <sstream>

#include "fault.h"
#include "kernel.h"

namespace card {
namespace {

using Words = std::vector<std::string>;

Words split(const std::string &text, const char *separators) {
    Words words;
    size_t start = text.find_first_not_of(separators);
    while (start != std::string::npos) {
        size_t end = text.find_first_of(separators, start);
        words.push_back(text.substr(start, end - start));
        start = text.find_first_not_of(separators, end);
    }

    return words;
}

bool has(const Words &words, const char *word) { return std::ranges::find(words, word) != words.end(); }

Space spaceOf(const Words &opcode) {
    if (has(opcode, "global")) return Space::Global;
    if (has(opcode, "shared")) return Space::Shared;
    if (has(opcode, "local")) return Space::Local;
    return has(opcode, "param") ? Space::Parameter : Space::Generic;
}

// For a type such as "f64" or ".b8".
int bytesOf(const std::string &type) { return std::stoi(type.substr(type.find_first_of("123456789"))) / 8; }

class Parser {
  public:
    Kernel read(const std::string &ptx) {
        std::istringstream lines(ptx);
        std::string text;
        while (std::getline(lines, text)) {
            line++;
            readLine(split(text.substr(0, text.find("//")), " \t\r,;{}()[]"));
        }

        for (const auto &[index, names] : branches) {
            line = kernel.code[index].line;
            for (const std::string &name : names) {
                kernel.code[index].targets.push_back(find(labels, name));
            }
        }

        shareRegisters(kernel);
        return kernel;
    }

  private:
    Kernel kernel;
    int line = 0;
    std::string lastLabel;
    std::map<std::string, int> registers;
    std::map<std::string, int> labels;
    std::map<std::string, size_t> variables;
    std::map<std::string, Words> switchTables;
    std::map<size_t, Words> branches;

    [[noreturn]] void unknown(const std::string &what) const {
        throw Fault{InvalidPtx, "ptxas line " + std::to_string(line) + ": the simulated card does not know " + what};
    }

    template <class T> T find(const std::map<std::string, T> &known, const std::string &name) const {
        if (!known.contains(name)) unknown(name);
        return known.at(name);
    }

    void readLine(Words words) {
        if (!words.empty() && words[0].back() == ':') {
            lastLabel = words[0].substr(0, words[0].size() - 1);
            labels[lastLabel] = kernel.code.size();
            words.erase(words.begin());
        }

        if (words.empty()) return;
        if (words[0][0] == '.') {
            readDirective(words);
        } else {
            kernel.code.push_back(readInstruction(words));
        }
    }

    void readDirective(const Words &words) {
        const std::string &directive = words[0];
        if (has(words, ".entry")) {
            kernel.name = words.back();
        } else if (directive == ".param") {
            declare(words, kernel.parameterBytes);
        } else if (directive == ".shared") {
            declare(words, kernel.sharedBytes);
        } else if (directive == ".local") {
            declare(words, kernel.localBytes);
        } else if (directive == ".maxntid") {
            kernel.mostThreads = std::stoi(words[1]);
        } else if (directive == ".minnctapersm") {
            kernel.leastGroups = std::stoi(words[1]);
        } else if (directive == ".branchtargets") {
            switchTables[lastLabel] = Words(words.begin() + 1, words.end());
        } else if (!has({".version", ".target", ".address_size", ".reg"}, directive.c_str())) {
            unknown(directive);
        }
    }

    // SPACE [.align N] TYPE NAME [COUNT]
    void declare(const Words &words, size_t &used) {
        size_t type = words[1] == ".align" ? 3 : 1;
        size_t bytes = bytesOf(words[type]);
        size_t alignment = type == 3 ? std::stoul(words[2]) : bytes;
        size_t count = words.size() > type + 2 ? std::stoul(words[type + 2]) : 1;
        size_t start = (used + alignment - 1) / alignment * alignment;
        variables[words[type + 1]] = start;
        used = start + count * bytes;
    }

    Instruction readInstruction(Words words) {
        Instruction instruction;
        instruction.line = line;
        if (words[0][0] == '@') {
            instruction.guardIsNegated = words[0][1] == '!';
            instruction.guard = operand(words[0].substr(instruction.guardIsNegated ? 2 : 1));
            words.erase(words.begin());
        }

        Words opcode = split(words[0], ".");
        Words arguments(words.begin() + 1, words.end());
        if (opcode[0] == "bra") {
            instruction.kind = Kind::Branch;
            branches[kernel.code.size()] = arguments;
        } else if (opcode[0] == "brx") {
            instruction.kind = Kind::Switch;
            instruction.operands[0] = operand(arguments[0]);
            instruction.operandCount = 1;
            branches[kernel.code.size()] = find(switchTables, arguments[1]);
        } else if (opcode[0] == "ret") {
            instruction.kind = Kind::Return;
        } else if (words[0] == "bar.sync") {
            instruction.kind = Kind::Barrier;
        } else if (opcode[0] == "ld" || opcode[0] == "st") {
            readAccess(opcode, arguments, instruction);
        } else {
            readArithmetic(opcode, arguments, instruction);
            if (instruction.arithmetic == nullptr) unknown(words[0]);
        }

        return instruction;
    }

    void readAccess(const Words &opcode, const Words &arguments, Instruction &instruction) {
        bool loads = opcode[0] == "ld";
        instruction.kind = loads ? Kind::Load : Kind::Store;
        instruction.space = spaceOf(opcode);
        instruction.bytes = bytesOf(opcode.back());
        instruction.operandCount = arguments.size() - 1;
        for (int value = 0; value < instruction.operandCount; value++) {
            instruction.operands[value] = operand(arguments[loads ? value : value + 1]);
        }

        Words address = split(loads ? arguments.back() : arguments[0], "+");
        instruction.address = operand(address[0]);
        instruction.offset = address.size() > 1 ? std::stoll(address[1]) : 0;
    }

    void readArithmetic(Words opcode, Words arguments, Instruction &instruction) {
        if (opcode[0] == "cvta") {
            // An address moves into or out of its space's window.
            std::map<Space, uint64_t> windows = {{Space::Shared, SharedWindow}, {Space::Local, LocalWindow}};
            arguments.push_back(std::to_string(windows[spaceOf(opcode)]));
            opcode = {has(opcode, "to") ? "sub" : "add", "u64"};
        }

        instruction.arithmetic = arguments.size() <= 4 ? findArithmetic(opcode) : nullptr;
        instruction.operandCount = std::min<int>(4, arguments.size());
        for (int place = 0; place < instruction.operandCount; place++) {
            instruction.operands[place] = operand(arguments[place]);
        }
    }

    int operand(const std::string &name) {
        auto [entry, isNew] = registers.try_emplace(name, kernel.registers);
        if (!isNew) return entry->second;

        kernel.registers++;
        if (name[0] != '%') {
            kernel.constants.push_back({entry->second, literal(name), ""});
        } else if (!std::isdigit(name.back())) {
            if (!has({"%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x", "%laneid"}, name.c_str())) unknown(name);
            kernel.constants.push_back({entry->second, 0, name});
        }

        return entry->second;
    }

    uint64_t literal(const std::string &text) const {
        if (!std::isdigit(text[0]) && text[0] != '-') return find(variables, text);

        bool isFloat = text.size() > 2 && std::strchr("dDfF", text[1]) != nullptr;
        return isFloat ? std::stoull(text.substr(2), nullptr, 16) : std::stoull(text, nullptr, 0);
    }
};

} // namespace

Kernel parse(const std::string &ptx) { return Parser().read(ptx); }

} // namespace card
