include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)

add_subdirectory(files)
add_subdirectory(web)
