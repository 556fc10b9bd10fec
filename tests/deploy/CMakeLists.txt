merit_pytest(deploy_files_test deploy_files_test.py)
merit_pytest(replicas_test replicas_test.py)
# An outside project could not link sanitized libraries.
if(NOT MERIT_SANITIZE)
  merit_pytest(install_test install_test.py)
endif()
