// The falling sheet of scenes/bench/b2_sheet.lua as a Bullet soft body, in 80 substeps a frame.
// Prints the peak stretch, and then the milliseconds of a frame.
#include <BulletSoftBody/btSoftBodyHelpers.h>
#include <BulletSoftBody/btSoftBodyRigidBodyCollisionConfiguration.h>
#include <BulletSoftBody/btSoftRigidDynamicsWorld.h>
#include <btBulletDynamicsCommon.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

constexpr int SIDE = 128, FRAMES = 60, SUBSTEPS = 80;

static double centre_line_length(const btSoftBody &sheet) {
    double length = 0;
    for (int i = SIDE / 2 * SIDE + 1; i < (SIDE / 2 + 1) * SIDE; i++)
        length += sheet.m_nodes[i].m_x.distance(sheet.m_nodes[i - 1].m_x);
    return length;
}

int main() {
    btSoftBodyRigidBodyCollisionConfiguration configuration;
    btCollisionDispatcher dispatcher(&configuration);
    btDbvtBroadphase broadphase;
    btSequentialImpulseConstraintSolver solver;
    btSoftRigidDynamicsWorld world(&dispatcher, &broadphase, &solver, &configuration);
    world.setGravity({0, -9.81F, 0});
    world.getWorldInfo().m_gravity = world.getGravity();

    btSoftBody *sheet = btSoftBodyHelpers::CreatePatch(world.getWorldInfo(), {0, 0, 0}, {1, 0, 0}, {0, 0, 1},
                                                       {1, 0, 1}, SIDE, SIDE, 0, true);
    sheet->setTotalMass(0.15F);
    for (int row = 0; row < SIDE; row++) sheet->setMass(row * SIDE, 0);
    sheet->m_cfg.piterations = 1;
    sheet->m_cfg.collisions = 0;
    // With its links in their first order, and free to sleep, the sheet bursts.
    sheet->randomizeConstraints();
    sheet->setActivationState(DISABLE_DEACTIVATION);
    world.addSoftBody(sheet);

    std::chrono::duration<double, std::milli> stepping{0};
    double peak = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        auto start = std::chrono::steady_clock::now();
        for (int substep = 0; substep < SUBSTEPS; substep++) world.stepSimulation(1.0F / (60 * SUBSTEPS), 0);
        stepping += std::chrono::steady_clock::now() - start;
        peak = std::max(peak, centre_line_length(*sheet) - 1);
    }
    std::printf("peak stretch %.2f%%\n%.3f\n", 100 * peak, stepping.count() / FRAMES);
    world.removeSoftBody(sheet);
    delete sheet;
}
