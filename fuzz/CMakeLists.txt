# One libFuzzer target for each parser. scripts/fuzz builds and runs them.
add_library(fuzz_harness OBJECT harness.cpp)
target_link_libraries(fuzz_harness PUBLIC tympan_core tympan_warnings)

foreach(dialect cheetah ptl kid curtain stl)
  add_executable(fuzz_${dialect} ${dialect}.cpp)
  target_link_libraries(fuzz_${dialect} PRIVATE fuzz_harness)
  target_link_options(fuzz_${dialect} PRIVATE -fsanitize=fuzzer)
endforeach()
