# A libFuzzer target for each parser, and one for rendering. scripts/fuzz builds and runs them.
add_library(fuzz_harness OBJECT harness.cpp)
target_link_libraries(fuzz_harness PUBLIC tympan_core tympan_warnings)

foreach(parser cheetah ptl kid curtain stl markup escaping)
  add_executable(fuzz_${parser} ${parser}.cpp)
  target_link_libraries(fuzz_${parser} PRIVATE fuzz_harness)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()

if(TYMPAN_EXTENSION)
  # Python takes most of this target's time, so the extension is compiled in the quickest way.
  target_compile_options(_native PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp -O0)
  target_compile_options(nanobind-static PRIVATE -O0)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Embed)
  add_executable(fuzz_render render.cpp)
  target_link_libraries(fuzz_render PRIVATE Python::Python tympan_warnings)
  target_link_options(fuzz_render PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz_render PROPERTIES ENABLE_EXPORTS ON)
  set(package "${CMAKE_CURRENT_BINARY_DIR}/package")
  target_compile_definitions(fuzz_render PRIVATE TYMPAN_PYTHON="${Python_EXECUTABLE}"
    TYMPAN_IMPORT_PATH="${package}:${PROJECT_SOURCE_DIR}/tests:${PROJECT_SOURCE_DIR}/tests/plans")
  add_custom_target(fuzz_package
    COMMAND ${CMAKE_COMMAND} -E copy_directory "${PROJECT_SOURCE_DIR}/src" "${package}"
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:_native> "${package}/tympan")
  add_dependencies(fuzz_render fuzz_package)
endif()
