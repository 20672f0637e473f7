cmake_minimum_required(VERSION 3.24)
project(tympan LANGUAGES CXX)

option(TYMPAN_EXTENSION "Build the Python extension" ON)
option(TYMPAN_TESTS "Build the core's unit tests" OFF)
option(TYMPAN_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_library(tympan_warnings INTERFACE)
target_compile_options(tympan_warnings INTERFACE -Wall -Wextra -Wno-missing-field-initializers -Wno-psabi
                                                 $<$<BOOL:${TYMPAN_WERROR}>:-Werror>)

add_subdirectory(core)
if(TYMPAN_EXTENSION)
  add_subdirectory(runtime)
endif()
if(TYMPAN_TESTS)
  enable_testing()
  add_subdirectory(tests/core)
endif()
