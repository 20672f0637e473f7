# Everything that needs no Python: parsers, passes, the emitter and the writer.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
find_package(EXPAT REQUIRED)
find_package(Threads REQUIRED)

add_library(tympan_core STATIC ${sources})
target_include_directories(tympan_core PUBLIC .)
target_link_libraries(tympan_core PRIVATE tympan_warnings EXPAT::EXPAT Threads::Threads)
# The writer's widening copies rely on the vectoriser.
set_source_files_properties(output/writer.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
