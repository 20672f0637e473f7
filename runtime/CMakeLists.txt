# The extension module: everything that touches Python objects.
enable_language(C)
set(CMAKE_C_VISIBILITY_PRESET hidden)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
if(NOT nanobind_ROOT)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.c)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native PRIVATE .)
target_link_libraries(_native PRIVATE tympan_core tympan_warnings ${CMAKE_DL_LIBS})
# A thread that waited for a static variable would hold the interpreter lock that its initializer needs.
target_compile_options(_native PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-threadsafe-statics>)
tympan_adapt_extension(_native)
install(TARGETS _native LIBRARY DESTINATION tympan)
