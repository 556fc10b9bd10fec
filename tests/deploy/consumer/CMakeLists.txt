# An outside project, which install_test.py builds against the installed package.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES C CXX)

find_package(merit 1.0 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE merit::core merit::client)
