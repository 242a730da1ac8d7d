# Add this to .gitlab-ci.yml, and keep bugcast.yml in the repository's root.
# Set the CI/CD variable BUGCAST_SOURCE to a path or a git URL, such as git+https://HOST/bugcast.git@COMMIT.
# Put the tracker's token in a masked variable that the config's token_env names. The read_api scope is enough.
variables:
  RELEASE:
    description: The release, as the tracker names it. The gate runs only if this is given.
    value: ""
    expand: false

release-gate:
  image: python:3.12  # The slim image has no git, which pip needs for a git URL.
  timeout: 30m
  rules:
    - if: $RELEASE
  before_script:
    - python -m pip install "${BUGCAST_SOURCE:?must be a path or a git URL}"
  script:
    - bugcast report --config.file bugcast.yml --release "$RELEASE" --output status.md
    - bugcast report --config.file bugcast.yml --release "$RELEASE" --output report.html
    # The gate exits with 0 if the release is ready, 1 if it is not ready or unknown, and 2 on bad input.
    - bugcast gate --config.file bugcast.yml --release "$RELEASE"
  artifacts:
    when: always  # The reports matter most when the gate fails.
    access: developer  # They hold the titles of issues, which may be confidential.
    paths: [status.md, report.html]
    expire_in: 30 days
