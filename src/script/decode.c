// Reads text however an editor saved it: scripts, baselines and saved data all come through here.
#include "script/files.h"

#include <iconv.h>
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

// The result lives on the stack. NULL if the bytes are not in that encoding.
static const char *push_converted(lua_State *lua, const char *encoding, const char *bytes, size_t *size) {
    size_t room = 2 * *size;
    char *text = lua_newuserdata(lua, room), *end = text, *source = (char *)bytes;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return NULL;
    bool converted = iconv(converter, &source, size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(end - text);
    return converted ? text : NULL;
}

int script_decode(lua_State *lua) {
    size_t size = 0;
    const char *text = luaL_checklstring(lua, 1, &size), *encoding = wide_encoding(text, size);
    if (encoding) text = push_converted(lua, encoding, text, &size);
    if (!text) {
        lua_pushnil(lua);
        lua_pushfstring(lua, "it starts as %s but is not valid text; save it as UTF-8", encoding);
        return 2;
    }
    size_t start = 0;
    while (size - start >= 3 && memcmp(text + start, "\xef\xbb\xbf", 3) == 0) start += 3;
    if (size > start && text[size - 1] == '\x1a') size--; // the end-of-file mark of DOS

    luaL_Buffer buffer;
    luaL_buffinit(lua, &buffer);
    for (size_t i = start; i < size; i++) {
        if (text[i] != '\r')
            luaL_addchar(&buffer, text[i]);
        else if (i + 1 == size || text[i + 1] != '\n')
            luaL_addchar(&buffer, '\n');
    }
    luaL_pushresult(&buffer);
    return 1;
}
