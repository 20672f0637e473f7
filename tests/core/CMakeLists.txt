find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(core_tests ${sources})
target_link_libraries(core_tests PRIVATE tympan_core tympan_warnings GTest::gtest_main)
# Optimising or checking GoogleTest's macros takes far longer than running them.
target_compile_options(core_tests PRIVATE -O0 -fno-sanitize=undefined)
add_test(NAME core COMMAND core_tests)
