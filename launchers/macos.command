#!/bin/sh
# Finder opens a .command file in a Terminal window.
exec sh "$(dirname "$0")/linux.sh" "$@"
