// Edits a SPIR-V module, so that it computes as another GPU's compiler and samplers may.

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_IMPLICIT_LOD = 87, SAMPLE_EXPLICIT_LOD = 88, QUANTIZE_TO_F16 = 116, F_NEGATE = 127, F_ADD = 129, F_SUB = 131 };
enum { HEADER_WORDS = 5, ID_BOUND = 3 };

typedef struct { uint32_t *words; size_t count; } Module;

// An instruction with a result. `second` is 0 if it has one operand.
typedef struct { uint32_t opcode, type, result, first, second; } Instruction;

static uint32_t new_id(Module *module) { return module->words[ID_BOUND]++; }

static uint32_t append(Module *module, Instruction it) {
    uint32_t count = it.second ? 5 : 4;
    uint32_t words[] = {count << 16 | it.opcode, it.type, it.result, it.first, it.second};
    memcpy(module->words + module->count, words, 4 * count);
    module->count += count;
    return it.result;
}

// What a sum or a difference adds to its first operand.
static uint32_t addend(Module *module, Instruction sum) {
    if (sum.opcode == F_ADD) return sum.second;
    return append(module, (Instruction){F_NEGATE, sum.type, new_id(module), sum.second, 0});
}

// For (a + b) + c or c + (a + b), appends (c + a) + b in way 1, and (c + b) + a in way 2.
static void regroup(Module *module, Instruction outer, const Instruction *sums, int way) {
    int is_inner_first = sums[outer.first].result != 0;
    Instruction inner = sums[is_inner_first ? outer.first : outer.second];
    uint32_t terms[] = {inner.first, addend(module, inner)};
    uint32_t c = is_inner_first ? addend(module, outer) : outer.first;
    uint32_t opcode = is_inner_first ? F_ADD : outer.opcode;
    uint32_t partial = append(module, (Instruction){opcode, outer.type, new_id(module), c, terms[way - 1]});
    append(module, (Instruction){opcode, outer.type, outer.result, partial, terms[2 - way]});
}

// The caller frees the result's words.
static Module edit(const uint32_t *words, size_t count, int rounds_samples, int regrouping) {
    // No instruction grows to more than four times its length.
    Module module = {malloc(4 * count * sizeof *words), HEADER_WORDS};
    memcpy(module.words, words, HEADER_WORDS * sizeof *words);
    Instruction *sums = calloc(words[ID_BOUND], sizeof *sums);
    for (const uint32_t *at = words + HEADER_WORDS; at < words + count; at += at[0] >> 16) {
        uint32_t opcode = at[0] & 0xffff, length = at[0] >> 16;
        if (regrouping && (opcode == F_ADD || opcode == F_SUB)) {
            Instruction sum = sums[at[2]] = (Instruction){opcode, at[1], at[2], at[3], at[4]};
            if (sums[sum.first].result || sums[sum.second].result) {
                regroup(&module, sum, sums, regrouping);
                continue;
            }
        }
        uint32_t *copy = memcpy(module.words + module.count, at, length * sizeof *at);
        module.count += length;
        if (rounds_samples && (opcode == SAMPLE_IMPLICIT_LOD || opcode == SAMPLE_EXPLICIT_LOD)) {
            copy[2] = new_id(&module);
            append(&module, (Instruction){QUANTIZE_TO_F16, at[1], at[2], copy[2], 0});
        }
    }
    free(sums);
    return module;
}
