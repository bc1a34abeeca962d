#include "app/workbench/tuning.h"

#include <string.h>

static void free_tweak(FrayTweak *tweak) {
    free(tweak->name);
    free(tweak->value);
    free(tweak->fallback);
    *tweak = (FrayTweak){0};
}

static void remove_tweak(FrayTuning *tuning, int index) {
    free_tweak(&tuning->tweaks.items[index]);
    tuning->tweaks.items[index] = tuning->tweaks.items[--tuning->tweaks.count];
}

static bool is_in_force(const FrayTuning *tuning, const FrayTweak *tweak) {
    for (int i = 0; i < tuning->parameters.count; i++) {
        const FrayParameter *parameter = &tuning->parameters.items[i];
        if (strcmp(parameter->name, tweak->name) == 0)
            return strcmp(parameter->fallback, tweak->fallback) == 0;
    }
    return false;
}

bool fray_tuning_read(FrayTuning *tuning, FrayScript *script, FrayError *error) {
    fray_parameters_free(&tuning->parameters);
    if (!fray_script_parameters(script, &tuning->parameters, error)) {
        fray_parameters_free(&tuning->parameters);
        return false;
    }
    for (int i = tuning->tweaks.count - 1; i >= 0; i--)
        if (!is_in_force(tuning, &tuning->tweaks.items[i])) remove_tweak(tuning, i);
    return true;
}

bool fray_tuning_set(FrayTuning *tuning, FrayParameter *parameter, const char *value) {
    for (int i = tuning->tweaks.count - 1; i >= 0; i--)
        if (strcmp(tuning->tweaks.items[i].name, parameter->name) == 0) remove_tweak(tuning, i);
    if (!array_reserve(tuning->tweaks, tuning->tweaks.count + 1)) return false;
    FrayTweak *tweak = &tuning->tweaks.items[tuning->tweaks.count++];
    *tweak = (FrayTweak){strdup(parameter->name), strdup(value), strdup(parameter->fallback)};
    char *shown = tweak->name && tweak->value && tweak->fallback ? strdup(value) : NULL;
    if (!shown) return remove_tweak(tuning, tuning->tweaks.count - 1), false;
    free(parameter->value);
    parameter->value = shown;
    return true;
}

void fray_tuning_forget(FrayTuning *tuning) {
    for (int i = 0; i < tuning->tweaks.count; i++) free_tweak(&tuning->tweaks.items[i]);
    tuning->tweaks.count = 0;
}

void fray_tuning_free(FrayTuning *tuning) {
    fray_tuning_forget(tuning);
    array_free(tuning->tweaks);
    fray_parameters_free(&tuning->parameters);
}

static bool is_whole(double number) { return number == floor(number); }

// Where the script gives no bound, the slider reaches from a tenth of the default to ten times it.
FrayScale fray_scale_of(const FrayParameter *parameter) {
    double usual = strtod(parameter->fallback, NULL), low = parameter->min, high = parameter->max;
    if (!isfinite(usual)) usual = isfinite(low) ? low : isfinite(high) ? high : 0;
    if (!isfinite(low)) low = usual > 0 ? usual / 10 : usual < 0 ? 10 * usual : -10;
    if (!isfinite(high)) high = usual > 0 ? 10 * usual : usual < 0 ? usual / 10 : 10;
    // Nothing tells a count from a length, so whole numbers stay whole unless that leaves too few.
    bool whole = is_whole(usual) && (isfinite(parameter->min) ? is_whole(low) : fabs(usual) != 1) &&
                 (!isfinite(parameter->max) || is_whole(high)) && max_of(fabs(low), fabs(high)) > 2;
    FrayScale scale = {low, high, parameter->step, low > 0 && high > 99 * low};
    if (whole && isnan(scale.step)) scale = (FrayScale){ceil(low), floor(high), 1, scale.logarithmic};
    if (isnan(scale.step))
        scale.step = scale.logarithmic || high <= low ? 0 : pow(10, floor(log10((high - low) / 50)));
    return scale;
}

double fray_scale_fraction(FrayScale scale, double value) {
    if (scale.high <= scale.low || value <= scale.low) return 0;
    return scale.logarithmic ? log(value / scale.low) / log(scale.high / scale.low)
                             : (value - scale.low) / (scale.high - scale.low);
}

double fray_scale_value(FrayScale scale, double fraction) {
    if (fraction <= 0 || fraction >= 1) return fraction <= 0 ? scale.low : scale.high;
    double value = scale.logarithmic ? scale.low * pow(scale.high / scale.low, fraction)
                                     : scale.low + fraction * (scale.high - scale.low);
    if (scale.logarithmic) {
        double digit = pow(10, floor(log10(value)) - 2);
        value = round(value / digit) * digit;
    }
    if (scale.step > 0) value = round(value / scale.step) * scale.step;
    return clamp_to(value, scale.low, scale.high) + 0.0;
}
