#!/bin/sh
# Gradescope runs this once, in /autograder/source, when it builds the autograder.
set -e
cd "$(dirname "$0")"
command -v pip >/dev/null || { apt-get update && apt-get install -y python3-pip; }
pip install ./stepback-*.whl
