// Ties between a stepper's points and proxies.
//
// The world will move a holder off its path in proportion to the mean force of the whole substep. So here a
// proxy leaves its path at a speed in proportion to the present force, like a dashpot. It ends just where the
// world will put it, and on the way it can only take energy out, however light the holder or stiff the tied
// body. All the ties of an island are solved at once, because a pull on one moves the others.
#include "world/state.h"

static int size_of(const FrayProxy *proxy) { return proxy->block[1] >= 0 ? 6 : 3; }

static double *response_row(const FraySteppers *steppers, FraySpan rows, int row) {
    return steppers->response.items + steppers->rows.items[rows.first].response +
           (size_t)row * (size_t)rows.count;
}

static FraySpan rows_of(const FrayProxy *proxy) { return (FraySpan){proxy->first_row, proxy->row_count}; }

bool fray_ties_number(FraySteppers *steppers) {
    FrayProxy *proxies = steppers->proxies.items;
    int rows = 0;
    int64_t entries = 0;
    if (!array_resize(steppers->rows, 6 * steppers->proxies.count)) return false;
    for (int i = 0; i < steppers->proxies.count; i++) {
        if (proxies[i].row_count > 0) continue;
        int first = rows, island = proxies[i].body->island;
        for (int j = i; j < steppers->proxies.count; j++)
            if (proxies[j].body->island == island) proxies[j].row = rows, rows += size_of(&proxies[j]);
        for (int j = i; j < steppers->proxies.count; j++)
            if (proxies[j].body->island == island)
                proxies[j].first_row = first, proxies[j].row_count = rows - first;
        for (int row = first; row < rows; row++)
            steppers->rows.items[row] = (FrayTieRow){.response = (int)entries};
        entries += (int64_t)(rows - first) * (rows - first);
        if (entries > INT32_MAX / 2) return false;
    }
    if (!array_resize(steppers->response, (int)entries)) return false;
    for (int i = 0; i < (int)entries; i++) steppers->response.items[i] = 0;
    return true;
}

void fray_ties_measure(FrayWorld *world, const FrayProxy *pushed, int axis, double scale) {
    const FraySteppers *steppers = &world->steppers;
    double *row = response_row(steppers, rows_of(pushed), pushed->row - pushed->first_row + axis);
    for (int i = 0; i < steppers->proxies.count; i++) {
        const FrayProxy *proxy = &steppers->proxies.items[i];
        for (int k = 0; k < size_of(proxy) && proxy->first_row == pushed->first_row; k++)
            row[proxy->row - proxy->first_row + k] =
                scale * world->system.delta.items[proxy->block[k / 3]][k % 3];
    }
}

FrayTie fray_tie(FrayProxy *proxy, Vec3 arm, double mass) {
    FrayTie tie = {.proxy = proxy, .arm = arm, .mass = mass};
    for (int axis = 0; axis < 3 && proxy; axis++) {
        double push[6];
        proxy_spread(arm, m3_diagonal(1).row[axis], push);
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++) tie.give += push[i] * proxy->give[i][j] * push[j];
    }
    return tie;
}

// A point's mass goes along with its place: one step of Sherman and Morrison's formula for each axis. The
// response is kept for a whole substep, so for an inner one it is `count` times as great.
void fray_tie_join(const FrayTie *tie, int count) {
    const FrayProxy *proxy = tie->proxy;
    if (!proxy) return;
    const FraySteppers *steppers = &proxy->body->world->steppers;
    FrayTieRow *rows = steppers->rows.items + proxy->first_row;
    int own = proxy->row - proxy->first_row;
    for (int axis = 0; axis < 3; axis++) {
        double push[6], give = 1 / (tie->mass * count);
        proxy_spread(tie->arm, m3_diagonal(1).row[axis], push);
        for (int i = 0; i < proxy->row_count; i++) {
            rows[i].speed = 0;
            for (int k = 0; k < size_of(proxy); k++)
                rows[i].speed += response_row(steppers, rows_of(proxy), i)[own + k] * push[k];
        }
        for (int k = 0; k < size_of(proxy); k++) give += push[k] * rows[own + k].speed;
        for (int i = 0; i < proxy->row_count; i++) {
            double *row = response_row(steppers, rows_of(proxy), i), share = rows[i].speed / give;
            for (int j = 0; j < proxy->row_count; j++) row[j] -= share * rows[j].speed;
        }
    }
}

void fray_tie_offer(const FrayTie *tie, Vec3 lack) {
    if (!tie->proxy) return;
    FrayTieRow *rows = tie->proxy->body->world->steppers.rows.items + tie->proxy->row;
    double push[6];
    proxy_spread(tie->arm, v3_scale(lack, tie->mass), push);
    for (int k = 0; k < size_of(tie->proxy); k++) rows[k].offered -= push[k];
}

void fray_ties_solve(const FrayStepping *stepping, int count) {
    const FraySteppers *steppers = &stepping->world->steppers;
    FrayTieRow *rows = steppers->rows.items;
    for (int i = 0; i < steppers->proxies.count; i++) {
        const FrayProxy *proxy = &steppers->proxies.items[i];
        for (int k = 0; k < size_of(proxy); k++) {
            FrayTieRow *row = &rows[proxy->row + k];
            row->impulse = row->offered + proxy->impulse[k] - row->booked -
                           proxy->assumed[k] * stepping->step->h / count;
            row->booked = proxy->impulse[k];
            row->offered = 0;
        }
    }
    for (int i = 0; i < steppers->proxies.count; i++) {
        const FrayProxy *proxy = &steppers->proxies.items[i];
        for (int row = proxy->row; row < proxy->row + size_of(proxy); row++) {
            const double *response = response_row(steppers, rows_of(proxy), row - proxy->first_row);
            double speed = 0;
            for (int j = 0; j < proxy->row_count; j++)
                speed += response[j] * rows[proxy->first_row + j].impulse;
            rows[row].speed = speed * count;
        }
    }
}

Vec3 fray_tie_pull(const FrayTie *tie, Vec3 lack) {
    FrayProxy *proxy = tie->proxy;
    if (!proxy) return v3_scale(lack, tie->mass);
    FrayTieRow *rows = proxy->body->world->steppers.rows.items + proxy->row;
    lack = v3_add(lack, v3(rows[0].speed, rows[1].speed, rows[2].speed));
    if (size_of(proxy) == 6)
        lack = v3_add(lack, v3_cross(v3(rows[3].speed, rows[4].speed, rows[5].speed), tie->arm));
    double push[6];
    proxy_spread(tie->arm, v3_scale(lack, tie->mass), push);
    for (int k = 0; k < size_of(proxy); k++) {
        proxy->impulse[k] -= push[k];
        rows[k].booked -= push[k];
        for (int j = 0; j < size_of(proxy); j++) proxy->kick[j] -= proxy->give[j][k] * push[k];
    }
    return v3_scale(lack, tie->mass);
}
