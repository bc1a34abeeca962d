// A script's parameters as the user sets them. They outlive each reload of the script.
#pragma once

#include "script/live.h"

// A zeroed one is empty.
typedef struct FrayTuning {
    FrayParameters parameters; // of the last script that loaded
    ARRAY(FrayTweak) tweaks;
} FrayTuning;

// Takes in a new script's parameters, and forgets the tweaks that it had no use for.
bool fray_tuning_read(FrayTuning *tuning, FrayScript *script, FrayError *error);
// False when memory runs out.
bool fray_tuning_set(FrayTuning *tuning, FrayParameter *parameter, const char *value);
void fray_tuning_forget(FrayTuning *tuning);
void fray_tuning_free(FrayTuning *tuning);

// What a number's slider spans.
typedef struct FrayScale {
    double low, high;
    double step; // 0 rounds to three digits
    bool logarithmic;
} FrayScale;

FrayScale fray_scale_of(const FrayParameter *parameter);
double fray_scale_fraction(FrayScale scale, double value);
// Rounded to what someone would type.
double fray_scale_value(FrayScale scale, double fraction);
