# Defines RMC::rmc: the headers, and the plugin for each of C and C++ whose compiler is clang 22.
#
#   find_package(RMC REQUIRED)                     other compilers get portable fences
#   find_package(RMC REQUIRED COMPONENTS plugin)   other compilers are an error
#
# RMC_OPTIONS, if set before the first of them, lists the plugin's options without their dashes.

cmake_policy(VERSION 3.15...3.25)

get_filename_component(_rmc_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_rmc_prefix "${_rmc_prefix}/../../.." ABSOLUTE)
set(RMC_PLUGIN "${_rmc_prefix}/lib/rmc/librmc_pass.so")
set(RMC_INCLUDE_DIR "${_rmc_prefix}/include/rmc")

set(_rmc_with_command "")
set(_rmc_without "")
set(_rmc_variable_C CC)
set(_rmc_variable_CXX CXX)
foreach(_rmc_language C CXX)
  set(_rmc_compiler "CMAKE_${_rmc_language}_COMPILER")
  set(_rmc_command "${${_rmc_compiler}} ${${_rmc_compiler}_ARG1}")
  if(NOT ${_rmc_compiler})
    # The language may yet be enabled.
    set(_rmc_command "$ENV{${_rmc_variable_${_rmc_language}}}")
  endif()
  if(_rmc_command MATCHES "(^|[/ ])rmc[ ;]+(cc|c\\+\\+)")
    # It passes the plugin's flags itself.
    list(APPEND _rmc_with_command ${_rmc_language})
  elseif(${_rmc_compiler}_LOADED AND NOT "${${_rmc_compiler}_ID} ${${_rmc_compiler}_VERSION}" MATCHES "^Clang 22\\.")
    list(APPEND _rmc_without "${${_rmc_compiler}}")
  endif()
endforeach()

set(RMC_plugin_FOUND TRUE)
if(_rmc_without)
  set(RMC_plugin_FOUND FALSE)
  string(REPLACE ";" " and " _rmc_without "${_rmc_without}")
  set(_rmc_message "${_rmc_without} cannot load the plugin; set CC=clang-22 and CXX=clang++-22")
  if(NOT RMC_FIND_QUIETLY AND NOT RMC_FIND_REQUIRED_plugin)
    message(STATUS "RMC uses portable fences: ${_rmc_message}")
  endif()
endif()
foreach(_rmc_component IN LISTS RMC_FIND_COMPONENTS)
  if(RMC_FIND_REQUIRED_${_rmc_component} AND NOT RMC_${_rmc_component}_FOUND)
    if(NOT _rmc_component STREQUAL "plugin")
      set(_rmc_message "the only component is `plugin`, not `${_rmc_component}`")
    endif()
    set(RMC_FOUND FALSE)
    set(RMC_NOT_FOUND_MESSAGE "${_rmc_message}")
    return()
  endif()
endforeach()

if(NOT TARGET RMC::rmc)
  add_library(RMC::rmc INTERFACE IMPORTED)
  set_property(TARGET RMC::rmc PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${RMC_INCLUDE_DIR}")
  # With the plugin's hash among the flags, a new plugin rebuilds everything.
  string(JOIN "$<COMMA>" _rmc_options ${RMC_OPTIONS} "build=@BUILD@")
  foreach(_rmc_language C CXX)
    if(_rmc_language IN_LIST _rmc_with_command)
      foreach(_rmc_option IN LISTS RMC_OPTIONS)
        set_property(TARGET RMC::rmc APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
          "$<$<COMPILE_LANGUAGE:${_rmc_language}>:--${_rmc_option}>")
      endforeach()
      continue()
    endif()
    set(_rmc_version "$<${_rmc_language}_COMPILER_VERSION>")
    string(CONCAT _rmc_when "$<AND:$<COMPILE_LANG_AND_ID:${_rmc_language},Clang>,"
      "$<VERSION_GREATER_EQUAL:${_rmc_version},22>,$<VERSION_LESS:${_rmc_version},23>>")
    set_property(TARGET RMC::rmc APPEND PROPERTY INTERFACE_COMPILE_OPTIONS "$<${_rmc_when}:-fpass-plugin=${RMC_PLUGIN}>")
    set_property(TARGET RMC::rmc APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
      "$<${_rmc_when}:HAS_RMC=1>" "$<${_rmc_when}:RMC_OPTIONS=\"${_rmc_options}\">")
  endforeach()
endif()
if(RMC_FIND_REQUIRED_plugin)
  set_property(TARGET RMC::rmc APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS RMC_REQUIRE_PLUGIN=1)
endif()
