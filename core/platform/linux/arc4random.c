// Debian's expat salts its hashes with this function of glibc 2.36. Wheels carry it, so that they run on 2.28.
#define _DEFAULT_SOURCE  // NOLINT(bugprone-reserved-identifier,readability-identifier-naming)
#include <stdlib.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the header has reserved names
void arc4random_buf(void* buffer, size_t size) {
  // It fails only before Linux 3.17, or for more than 256 bytes. glibc's own function then ends the process too.
  if (getentropy(buffer, size) != 0) abort();
}
