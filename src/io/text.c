#include "io/text.h"

#include "base/array.h"
#include "io/file.h"
#include <iconv.h>
#include <stdint.h>
#include <string.h>

typedef struct Encoding {
    const char *name; // as iconv knows it
    const char *mark;
    size_t mark_size;
} Encoding;

// UTF-32's little-endian mark starts with UTF-16's, so it comes first.
static const Encoding encodings[] = {{"UTF-32LE", "\xff\xfe\0\0", 4},
                                     {"UTF-32BE", "\0\0\xfe\xff", 4},
                                     {"UTF-16LE", "\xff\xfe", 2},
                                     {"UTF-16BE", "\xfe\xff", 2}};

static const char *wide_encoding(const char *bytes, size_t size) {
    for (int i = 0; i < COUNT_OF(encodings); i++)
        if (size >= encodings[i].mark_size && memcmp(bytes, encodings[i].mark, encodings[i].mark_size) == 0)
            return encodings[i].name;
    // Each of these files starts with an ASCII character, which in UTF-16 has one zero byte.
    if (size < 2 || !bytes[0] == !bytes[1]) return NULL;
    return bytes[0] ? "UTF-16LE" : "UTF-16BE";
}

// `text` has room for twice the bytes. False if they are not in that encoding.
static bool convert(const char *encoding, const char *bytes, size_t *size, char *text) {
    size_t room = 2 * *size;
    char *end = text, *source = (char *)bytes;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return false;
    bool converted = iconv(converter, &source, size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(end - text);
    return converted;
}

// `text` may be `source`. Returns the new size.
static size_t tidy(const char *source, size_t size, char *text) {
    size_t start = 0, length = 0;
    while (size - start >= 3 && memcmp(source + start, "\xef\xbb\xbf", 3) == 0) start += 3;
    if (size > start && source[size - 1] == '\x1a') size--; // the end-of-file mark of DOS
    for (size_t i = start; i < size; i++) {
        if (source[i] != '\r')
            text[length++] = source[i];
        else if (i + 1 == size || source[i + 1] != '\n')
            text[length++] = '\n';
    }
    text[length] = '\0';
    return length;
}

char *fray_text_decode(const char *bytes, size_t *size, FrayError *error) {
    const char *encoding = wide_encoding(bytes, *size);
    char *text = calloc((encoding ? 2 : 1) * *size + 1, 1);
    if (!text) return (void)fray_out_of_memory(error), NULL;
    if (encoding && !convert(encoding, bytes, size, text)) {
        fray_error_set(error, FRAY_ERROR_INPUT, "it starts as %s but is not valid text; save it as UTF-8",
                       encoding);
        free(text);
        return NULL;
    }
    *size = tidy(encoding ? text : bytes, *size, text);
    return text;
}

char *fray_text_read(const char *path, size_t limit, size_t *size, FrayError *error) {
    char *bytes = fray_file_read(path, limit, size, error);
    if (!bytes) return NULL;
    FrayError problem;
    char *text = fray_text_decode(bytes, size, &problem);
    if (!text) fray_error_set(error, problem.kind, "%s: %s", path, problem.message);
    free(bytes);
    return text;
}
