// Linked into every C test, so that the sanitizers behave alike under CTest and by hand.

// NOLINTBEGIN(bugprone-reserved-identifier): the sanitizers look these names up

// The leak checker guesses the size of a loaded library's thread-local block from its address. For a few
// addresses the guess is wild and the check crashes, and a GL driver has such blocks in each of its threads.
const char *__asan_default_options(void) { return "intercept_tls_get_addr=0"; }

// A driver is never unloaded, and what its threads hold at exit differs from run to run.
const char *__lsan_default_suppressions(void) { return "leak:_dri.so\nleak:libEGL_mesa\nleak:libLLVM\n"; }
const char *__lsan_default_options(void) { return "print_suppressions=0"; }

// NOLINTEND(bugprone-reserved-identifier)
