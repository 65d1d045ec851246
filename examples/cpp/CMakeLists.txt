# A project of its own. It uses an installed bms, or with -DBMS_GIT_URL=URL builds one.
cmake_minimum_required(VERSION 3.25)
project(bms_examples LANGUAGES CXX)

if(BMS_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(bms GIT_REPOSITORY ${BMS_GIT_URL} GIT_TAG origin/HEAD)
  FetchContent_MakeAvailable(bms)
elseif(NOT TARGET bms::core)
  find_package(bms 0.3 REQUIRED)
endif()

add_executable(offline offline.cc)
target_link_libraries(offline PRIVATE bms::core)

add_executable(instrument instrument.cc)
target_link_libraries(instrument PRIVATE bms::client)

add_executable(subscriber subscriber.cc)
target_link_libraries(subscriber PRIVATE bms::client)
