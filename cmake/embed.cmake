# merit_embed(TARGET FUNCTION file…): builds files into TARGET, by defining
# `merit::EmbeddedFiles merit::FUNCTION()` (client/embedded_file.h), which the caller declares.
function(merit_embed target function)
  set(files "")
  foreach(file IN LISTS ARGN)
    get_filename_component(file "${file}" ABSOLUTE)
    list(APPEND files "${file}")
  endforeach()
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cc)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} -DOUTPUT=${output} "-DFILES=${files}"
            -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${files} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

# The build step above runs this file as a script.
if(CMAKE_SCRIPT_MODE_FILE STREQUAL CMAKE_CURRENT_LIST_FILE)
  set(entries "")
  foreach(file IN LISTS FILES)
    get_filename_component(name "${file}" NAME)
    file(READ "${file}" hex HEX)
    string(LENGTH "${hex}" digits)
    math(EXPR bytes "${digits} / 2")
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND entries "    {\"${name}\", {\"${escaped}\", ${bytes}}},\n")
  endforeach()
  file(WRITE "${OUTPUT}"
       "#include \"client/embedded_file.h\"\n"
       "namespace merit {\n"
       "EmbeddedFiles ${FUNCTION}() {\n"
       "  static constexpr EmbeddedFile kFiles[] = {\n${entries}  };\n"
       "  return kFiles;\n"
       "}\n"
       "}\n")
endif()
