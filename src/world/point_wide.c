#include "base/lanes.h"
#include "world/point.h"

// How one block moves the spring: by `weight`, or if it has an arm, by weight * (turn x arm).
typedef struct Term {
    int block;
    double weight;
    const Vec3 *arm;
} Term;

// J' m, for the term's Jacobian J.
LANE_INLINE Block pull_back(Term term, Block m) {
    if (!term.arm)
        return (Block){{m.row[0] * term.weight, m.row[1] * term.weight, m.row[2] * term.weight, {0}}};
    Vec3 a = v3_scale(*term.arm, term.weight);
    return (Block){{a.y * m.row[2] - a.z * m.row[1],
                    a.z * m.row[0] - a.x * m.row[2],
                    a.x * m.row[1] - a.y * m.row[0],
                    {0}}};
}

void WIDE(fray_add_spring)(FraySystem *system, const FrayPoint points[2], Vec3 force, const Mat3 *stiffness) {
    Term terms[4];
    int count = 0;
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < 2; k++) {
            const FrayPoint *point = &points[side];
            if (point->block[k] < 0) continue;
            terms[count++] = (Term){point->block[k], side ? -point->weight[k] : point->weight[k],
                                    k && point->turns ? &point->arm : NULL};
        }
    Block matrix = block_from(*stiffness);
    for (int j = 0; j < count; j++) {
        Term term = terms[j];
        system->delta.items[term.block] +=
            quad(term.arm ? v3_cross(*term.arm, force) : force, 0) * term.weight;
        Block right = block_transpose(pull_back(term, matrix));
        block_increase(&system->diagonal.items[term.block], pull_back(term, right));
        for (int i = 0; i < j; i++)
            system_couple(system, terms[i].block, term.block, pull_back(terms[i], right));
    }
}
