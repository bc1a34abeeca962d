#include "io/image.h"

#include "io/file.h"
#include <stb_image.h>

enum { MOST_BYTES = 1 << 28 };

static bool decode(const char *path, const stbi_uc *bytes, int size, FrayImage *image, FrayError *error) {
    int channels = 0;
    if (!stbi_info_from_memory(bytes, size, &image->width, &image->height, &channels))
        return fray_fail(error, FRAY_ERROR_INPUT, "%s is not a PNG, JPEG, BMP, TGA, GIF or PNM picture",
                         path);
    if (max_int(abs(image->width), abs(image->height)) > FRAY_IMAGE_MOST_PIXELS_ACROSS)
        return fray_fail(error, FRAY_ERROR_INPUT, "%s has %d by %d pixels; the most is %d either way", path,
                         image->width, image->height, FRAY_IMAGE_MOST_PIXELS_ACROSS);
    image->pixels = stbi_load_from_memory(bytes, size, &image->width, &image->height, &channels, 4);
    return image->pixels || fray_fail(error, FRAY_ERROR_INPUT, "%s is damaged", path);
}

bool fray_image_read(const char *path, FrayImage *image, FrayError *error) {
    size_t size = 0;
    char *bytes = fray_file_read(path, MOST_BYTES, &size, error);
    bool read = bytes && decode(path, (const stbi_uc *)bytes, (int)size, image, error);
    free(bytes);
    return read;
}
