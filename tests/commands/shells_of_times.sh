# Made-up data have both events at once, and spells that overlap. Neither may leave a shell without its table.
for name in both-events overlap; do
    "$SAPC" run "$ROOT/tests/validation/hazards-refuse-$name/plan.sap" --shells --out "$SCRATCH/$name"
    grep -q 'Events  *xx' "$SCRATCH/$name/report.txt"
done
