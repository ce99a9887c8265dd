#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the autograder's image.
set -euo pipefail

export DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y --no-install-recommends @PACKAGES@

# Submissions are built and run as this user.
if ! id rulebench-student > /dev/null 2>&1; then
    useradd --system --user-group --no-create-home --shell /usr/sbin/nologin rulebench-student
fi
