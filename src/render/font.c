#include "render/font.h"

#include "base/array.h"
#include "base/vec.h"
#include "io/file.h"
#include <stb_easy_font.h>
#include <stb_truetype.h>
#include <string.h>

struct FrayFont {
    char *file; // NULL for the built-in font
    stbtt_fontinfo info;
    bool bold;
};

// The built-in font's line and baseline, in its own pixels.
enum { BUILTIN_LINE = 12, BUILTIN_ASCENT = 9, BUILTIN_TOP = 2 };

// Regular, then bold.
static const char *const usual_paths[][2] = {
    {"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
     "/usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf"},
    {"/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf",
     "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans-Bold.ttf"},
    {"/usr/share/fonts/dejavu/DejaVuSans.ttf", "/usr/share/fonts/dejavu/DejaVuSans-Bold.ttf"},
    {"/usr/share/fonts/TTF/DejaVuSans.ttf", "/usr/share/fonts/TTF/DejaVuSans-Bold.ttf"},
    {"/usr/share/fonts/truetype/liberation/LiberationSans-Regular.ttf",
     "/usr/share/fonts/truetype/liberation/LiberationSans-Bold.ttf"},
    {"/usr/share/fonts/truetype/noto/NotoSans-Regular.ttf",
     "/usr/share/fonts/truetype/noto/NotoSans-Bold.ttf"},
};

static bool load(FrayFont *font, const char *path) {
    size_t size = 0;
    font->file = fray_file_read(path, (size_t)64 << 20, &size, NULL);
    const uint8_t *bytes = (const uint8_t *)font->file;
    int start = bytes && size > 1024 ? stbtt_GetFontOffsetForIndex(bytes, 0) : -1;
    if (start >= 0 && stbtt_InitFont(&font->info, bytes, start)) return true;
    free(font->file);
    font->file = NULL;
    return false;
}

FrayFont *fray_font_open(bool bold) {
    FrayFont *font = calloc(1, sizeof *font);
    if (!font) return NULL;
    font->bold = bold;
    const char *chosen = getenv("FRAY_FONT");
    if (chosen && (strcmp(chosen, "builtin") == 0 || load(font, chosen))) return font;
    for (int i = 0; i < COUNT_OF(usual_paths); i++)
        if (load(font, usual_paths[i][bold])) break;
    return font;
}

void fray_font_close(FrayFont *font) {
    if (font) free(font->file);
    free(font);
}

static float scale_of(const FrayFont *font, double size) {
    return stbtt_ScaleForPixelHeight(&font->info, (float)size);
}

static char as_ascii(int character) { return (char)(character >= ' ' && character <= '~' ? character : '?'); }

double fray_font_ascent(const FrayFont *font, double size) {
    if (!font->file) return size * BUILTIN_ASCENT / BUILTIN_LINE;
    int ascent = 0;
    stbtt_GetFontVMetrics(&font->info, &ascent, NULL, NULL);
    return ascent * (double)scale_of(font, size);
}

double fray_font_advance(const FrayFont *font, double size, int character, int next) {
    if (!font->file) return stb_easy_font_width((char[]){as_ascii(character), 0}) * size / BUILTIN_LINE;
    int advance = 0;
    stbtt_GetCodepointHMetrics(&font->info, character, &advance, NULL);
    if (next) advance += stbtt_GetCodepointKernAdvance(&font->info, character, next);
    return advance * (double)scale_of(font, size);
}

// Adds the exact area that a rectangle covers of each pixel.
static void fill(FrayGlyphImage *image, double left, double top, double right, double bottom) {
    for (int y = max_int((int)top, 0); y < image->height && y < bottom; y++)
        for (int x = max_int((int)left, 0); x < image->width && x < right; x++) {
            double area = (min_of(right, x + 1) - max_of(left, x)) * (min_of(bottom, y + 1) - max_of(top, y));
            uint8_t *cover = &image->cover[y * image->width + x];
            *cover = (uint8_t)min_of(*cover + 255 * area + 0.5, 255);
        }
}

static FrayGlyphImage draw_builtin(const FrayFont *font, double size, int character, double shift) {
    struct {
        float x, y, z;
        uint8_t color[4];
    } corners[256];
    char text[] = {as_ascii(character), 0};
    int count = 4 * stb_easy_font_print(0, BUILTIN_TOP, text, NULL, corners, sizeof corners);
    double scale = size / BUILTIN_LINE, weight = font->bold ? 0.4 : 0;
    FrayGlyphImage image = {.top = -(int)round(BUILTIN_ASCENT * scale),
                            .width = (int)((stb_easy_font_width(text) + 1) * scale) + 2,
                            .height = (int)size + 2};
    if (count > 0) image.cover = calloc((size_t)image.width, (size_t)image.height);
    for (int i = 0; image.cover && i < count; i += 4)
        fill(&image, corners[i].x * scale + shift, corners[i].y * scale,
             (corners[i + 2].x + weight) * scale + shift, corners[i + 2].y * scale);
    return image;
}

FrayGlyphImage fray_font_draw(const FrayFont *font, double size, int character, double shift) {
    if (!font->file) return draw_builtin(font, size, character, shift);
    FrayGlyphImage image = {0};
    float scale = scale_of(font, size);
    image.cover = stbtt_GetCodepointBitmapSubpixel(&font->info, scale, scale, (float)shift, 0, character,
                                                   &image.width, &image.height, &image.left, &image.top);
    return image;
}

int fray_next_character(const char **text) {
    enum { REPLACEMENT = 0xfffd };
    static const int least[] = {0, 0x80, 0x800, 0x10000};
    int first = (uint8_t) * (*text)++;
    if (first < 0x80) return first;
    if (first < 0xc0 || first >= 0xf8) return REPLACEMENT;
    int more = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3, character = first & (0x3f >> more);
    for (int i = 0; i < more; i++) {
        if (((uint8_t) * *text & 0xc0) != 0x80) return REPLACEMENT;
        character = character << 6 | ((uint8_t) * (*text)++ & 0x3f);
    }
    return character < least[more] || character > 0x10ffff ? REPLACEMENT : character;
}
