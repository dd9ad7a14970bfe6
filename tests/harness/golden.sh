# examples/NAME must give the results.csv and report.txt in golden/NAME, and the generated C if that is kept there.
# An example without a data folder runs on its synthetic data of seed 1. Values have a tolerance, since the last
# bits of the C library's functions depend on the processor. A plan in golden/NAME itself is there for its C alone.
golden=$ROOT/$1
example=$ROOT/examples/$(basename "$1")
[ ! -f "$golden/plan.sap" ] || example=$golden
cd "$SCRATCH"
"$SAPC" build "$example/plan.sap" -o program --emit-c plan.c
cc -std=c11 -Wall -Wextra -Werror -fsyntax-only -I "$ROOT/runtime/include" plan.c
data=$example/data
[ -d "$data" ] || { data=synthetic && ./program --simulate $data --seed 1; }
./program --data "$data" --out out

# A committee reads 25 pages at most, and may want to edit them.
if [ -f out/report-committee.txt ]; then
    pages=$(pdfinfo out/report-committee.pdf | sed -n 's/^Pages: *//p')
    [ "${pages:-0}" -ge 1 ] && [ "$pages" -le 25 ] || { echo "The committee's PDF has ${pages:-no} pages." && exit 1; }
    [ -s out/report-committee.docx ] || { echo "The committee's report has no Word file." && exit 1; }
fi

if [ -n "${APPROVE-}" ]; then
    mkdir -p "$golden"
    [ "$example" = "$golden" ] || cp out/results.csv out/report.txt "$golden"
    [ ! -f "$golden/plan.c" ] || cp plan.c "$golden"
fi
status=0
[ ! -f "$golden/plan.c" ] || diff -u "$golden/plan.c" plan.c || status=1
if [ "$example" != "$golden" ]; then
    diff -u "$golden/report.txt" out/report.txt || status=1
    "$SAPC" diff "$golden" out --tolerance 1e-7 || status=1
fi
[ $status = 0 ] || echo "If the change is meant, run: make approve"
exit $status
