# Everything that needs no Python: parsers, passes, the emitter and the writer.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /platform/linux/)
find_package(EXPAT REQUIRED)
find_package(Threads REQUIRED)
find_package(Python REQUIRED COMPONENTS Interpreter)

add_custom_command(OUTPUT entity_tables.inc DEPENDS names/entity_tables.py
                   COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/names/entity_tables.py entity_tables.inc)
add_library(tympan_core STATIC ${sources} entity_tables.inc)
target_include_directories(tympan_core PUBLIC . PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tympan_core PRIVATE tympan_warnings EXPAT::EXPAT Threads::Threads)
# The writer's widening copies rely on the vectoriser.
set_source_files_properties(output/writer.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
