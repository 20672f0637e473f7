#pragma once

#include <sys/stat.h>

#include <array>

namespace tympan::platform {

/// When a file's content was last changed, and when its status was.
inline std::array<timespec, 2> times_of(const struct stat& status) {
#ifdef __APPLE__
  return {status.st_mtimespec, status.st_ctimespec};
#else
  return {status.st_mtim, status.st_ctim};
#endif
}

}  // namespace tympan::platform
