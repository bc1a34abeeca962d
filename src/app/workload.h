// A benchmark's workload is a scene whose opening comments say what it is measured against:
//
//     -- Its title.
//     -- id: B7
//     -- peer: lammps_grains     the driver that times the peer
//     -- target: 1               the most that a frame may take, as a multiple of the peer's time
#pragma once

#include "app/options.h"
#include "app/scenes.h"

typedef struct FrayWorkload {
    FraySceneFile file;
    char title[256], id[64], peer[64]; // empty if not declared
    double target;                     // NaN if not declared
    double start_target;               // ms; NaN unless the start is to be timed
} FrayWorkload;

typedef ARRAY(FrayWorkload) FrayWorkloads;

// Each name is a bundled workload's name or id, or any scene. No names give all that are bundled.
bool fray_workloads_find(FrayWorkloads *workloads, const FrayWords *names, FrayError *error);

// Runs the program FOLDER/PEER with the count of threads as its argument. The last line that it prints must
// be the peer's time in milliseconds.
bool fray_peer_time(const char *folder, const char *peer, double *milliseconds, FrayError *error);

// The wall time of a whole `fray run --headless --frames 1`, in a new process.
bool fray_start_time(const FrayWorkload *workload, double *milliseconds, FrayError *error);
