# Outputs are computed side by side, and every file is the same whatever the number of threads.
. tests/harness/tools.sh
export SOURCE_DATE_EPOCH=0
expect 0 quickly "$SAPC" build "$ROOT/golden/constructs/plan.sap" -o program
expect 0 ./program --simulate data --seed 1
for threads in 1 2 7; do
    ./program --data data --out out --threads $threads >said-$threads 2>&1
    mv out out-$threads
    diff -r out-1 out-$threads
    cmp said-1 said-$threads
done
