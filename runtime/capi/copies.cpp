#include "capi/copies.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <string>

namespace tympan::runtime {
namespace {

constexpr char inside_this_copy = 0;

/// Says whether it succeeded, and leaves the cause in `errno` if not.
bool copy_file(const char* path, int target) {
  const int source = open(path, O_RDONLY | O_CLOEXEC);
  if (source < 0) return false;
  std::array<char, 4096> block{};
  ssize_t count = read(source, block.data(), block.size());
  while (count > 0 && write(target, block.data(), static_cast<std::size_t>(count)) == count)
    count = read(source, block.data(), block.size());
  close(source);
  return count == 0;
}

PyObject* refuse(const std::string& path, const char* cause) {
  return PyErr_Format(PyExc_ImportError,
                      "this process has imported tympan before, and could not load the copy that another import needs "
                      "(%s: %s). Set TMPDIR to a folder that allows programs, or give each application a process",
                      path.c_str(), cause);
}

}  // namespace

// NOLINTBEGIN(concurrency-mt-unsafe): an import holds the interpreter lock
PyObject* start_copy(const char* entry) noexcept {
  Dl_info original{};
  dladdr(&inside_this_copy, &original);
  const char* const folder = std::getenv("TMPDIR");
  std::string path = std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/tympan-XXXXXX";
  const int file = mkstemp(path.data());
  if (file < 0) return refuse(path, std::strerror(errno));
  errno = ENOSPC;  // A short write sets none.
  const bool is_copied = copy_file(original.dli_fname, file);
  const int cause = errno;
  close(file);
  void* const library = is_copied ? dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL) : nullptr;
  unlink(path.c_str());
  void* const start = library != nullptr ? dlsym(library, entry) : nullptr;
  if (start == nullptr) return refuse(path, is_copied ? dlerror() : std::strerror(cause));
  return reinterpret_cast<PyObject* (*)()>(start)();
}
// NOLINTEND(concurrency-mt-unsafe)

const char* name_of_this_copy() {
  static const std::string name = "tympan" + std::to_string(reinterpret_cast<std::uintptr_t>(&inside_this_copy));
  return name.c_str();
}

}  // namespace tympan::runtime
