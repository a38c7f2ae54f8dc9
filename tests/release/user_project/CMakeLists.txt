cmake_minimum_required(VERSION 3.25)
project(user CXX)

find_package(ulpine 0.1 REQUIRED)
add_executable(user_program main.cpp)
target_link_libraries(user_program PRIVATE ulpine::ulpine)
