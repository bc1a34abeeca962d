#include "world/point.h"

bool fray_points_couplings(const FrayPoint points[2], FrayPairArray *pairs) {
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            FrayPair pair = {points[0].block[i], points[1].block[j]};
            if (pair.a >= 0 && pair.b >= 0 && !array_push(*pairs, pair)) return false;
        }
    return true;
}
