# Copy this file to .github/workflows/release-gate.yml, and keep bugcast.yml in the repository's root.
# Set the repository variable BUGCAST_SOURCE to a path or a git URL, such as git+https://HOST/bugcast.git@COMMIT.
# A config with `token_env: GITHUB_TOKEN` reads the issues with the job's own token.
name: Release gate

on:
  workflow_dispatch:
    inputs:
      release:
        description: The release, as the tracker names it
        required: true
        type: string

permissions:
  contents: read
  issues: read  # Leave this out if the issues are not in this repository.

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # An expression in a script would be run as shell code, so values reach the scripts only as variables.
    env:
      BUGCAST_SOURCE: ${{ vars.BUGCAST_SOURCE }}
      RELEASE: ${{ inputs.release }}
    steps:
      - uses: actions/checkout@v4
        with: {persist-credentials: false}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - name: Install bugcast
        run: python -m pip install "${BUGCAST_SOURCE:?must be a path or a git URL}"
      # The summary is written before the gate, so it is there when the gate fails.
      - name: Write the summary
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          bugcast report --config.file bugcast.yml --release "$RELEASE" --output status.md
          cat status.md >> "$GITHUB_STEP_SUMMARY"
      # The gate exits with 0 if the release is ready, 1 if it is not ready or unknown, and 2 on bad input.
      - name: Gate
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: bugcast gate --config.file bugcast.yml --release "$RELEASE"
