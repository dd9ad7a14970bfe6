#!/bin/sh
# Compares the methods for a time to event with R's survival and cmprsk packages on seeded synthetic studies.
# From the project's root, after make: tests/oracle/survival.sh [STUDIES [SEED [awkward | risks]]]
set -eu
sapc=$PWD/build/sapc
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r tests/validation/survival-awkward tests/validation/survival-risks tests/validation/survival-rows.R "$work"
status=0
for set in ${3:-awkward risks}; do
    cd "$work/survival-$set"
    case $set in awkward) studies=300 ;; *) studies=200 ;; esac
    Rscript reference.R "${1:-$studies}" "${2:-1}"
    # Some of these studies give no estimate, which is exit status 4.
    "$sapc" run plan.sap --out out 2>messages || [ $? = 4 ] || { cat messages && exit 1; }
    "$sapc" diff expected.csv out || status=1
done
exit $status
