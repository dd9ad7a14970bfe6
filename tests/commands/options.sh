# A program's options, its exit statuses and its output folder.
. tests/harness/tools.sh
cp "$ROOT/tests/commands/small.sap" "$ROOT/tests/commands/people.csv" .
expect 0 "$SAPC" build small.sap -o small
run() { ./small --set least=4 "$@"; }

# It describes itself.
./small --plan | cmp - small.sap
expect 0 ./small --version
says "plan SHA-256 $(sha256sum small.sap | cut -c 1-64)"
says "program SHA-256 $(sha256sum small | cut -c 1-64)"
expect 0 ./small --help
says "decision skewed: Are the data skewed?"

# A wrong call writes nothing.
refuses "--set least=VALUE" ./small
refuses "a whole number" ./small --set least=1.5
refuses "it has cutoff, least" run --set cutof=2020-01-01
refuses "a date" run --set cutoff=2020-02-30
refuses "second answer" run --set least=5
refuses "needs its reason" run --decide skewed=yes
refuses "yes or no" run --decide skewed=maybe:unsure
refuses "is no endpoint" run --decide 'odd[z]=yes:so it seems'
refuses "no output \`mian\`" run --only mian
refuses "unknown option" run --outt x
refuses "needs a value" run --out
refuses "--seed is for" run --seed 1
refuses "SOURCE_DATE_EPOCH" env SOURCE_DATE_EPOCH=soon ./small
expect 3 ./small --set least=9
says "\`enough\`"
expect 3 ./small --set least=9 --only totals
[ ! -e out ] || fail "a refused run left a folder"

# Defaults, values and checks.
expect 0 run
says "fails for subject P3"
says "its default is used"
holds out/results.csv "counted,,,,,,,value,8,8,"
holds out/results.csv "third,,,,,,,value,0.3333333333333333,0.333,"
holds out/results.csv "positive,,,,,,,failures,1,1,subject P3"
holds out/results.csv "if_skewed,,,,,,,skipped,1,"
holds out/derived/people.csv "P3,A,2020-03-01,-1,12,11,Yes"
holds out/log.txt "fails for subject P3"
for file in people.csv small.sap small out/results.csv out/report.html out/log.txt out/derived/people.csv; do
    holds out/manifest.json "$(sha256sum "$file" | cut -c 1-64)"
done

# Answers act, and are recorded.
expect 0 run --decide 'skewed=yes:Seen in the "QQ" plot' --decide 'odd[y]=yes:Two modes' --derived none
lacks out/results.csv "if_skewed,,,,,,,skipped"
holds out/results.csv "if_odd,,x,,,,,skipped"
holds out/results.csv "if_odd,,y,linear,,B vs A,,estimate,2.7"
holds out/manifest.json 'Seen in the \"QQ\" plot'
holds out/report.txt "Two modes"
[ ! -e out/derived ] || fail "a file of the earlier run is left"

# With four people the arms' means are equal, so the required output does not run.
expect 4 run --set cutoff=2020-04-01
says "\`follow_up\` is required"
holds out/results.csv "counted,,,,,,,value,4,4,"

expect 0 run --only follow_up
holds out/results.csv "main,so_far,y"
lacks out/results.csv "totals,"

# Nothing is lost: not a folder of the user's, nor a file put among the results, nor the folder's privacy.
mkdir notes && echo mine >notes/results.csv
refuses "left alone" run --out notes
refuses "not a folder" run --out people.csv
refuses "current folder" run --out .
echo mine >out/derived/mine.txt
refuses "derived/mine.txt" run
rm out/derived/mine.txt
chmod 700 out && ln -s out link
expect 0 run --out link/
[ -L link ] && [ "$(stat -c %a out)" = 700 ] || fail "the link or the permissions changed"
expect 0 run --out new/deep/out/
[ -f new/deep/out/report.txt ]

# sapc itself. It finds the data beside the plan, from anywhere.
mkdir -p trial/data tmp && mv small.sap trial && mv people.csv trial/data
expect 0 env TMPDIR=tmp "$SAPC" run --set least=4 trial/small.sap
[ -z "$(ls tmp)" ] || fail "sapc left a temporary file"
refuses "left alone" "$SAPC" build trial/small.sap -o trial/small.sap
refuses "left alone" "$SAPC" build trial/small.sap --emit-c trial/data/people.csv
echo '/* A SAS program */' >qc.sas
refuses "left alone" "$SAPC" build trial/small.sap --emit-c qc.sas
refuses "-o PROGRAM" "$SAPC" build trial/small.sap
refuses "absent.sap" "$SAPC" check absent.sap
refuses "unknown command" "$SAPC" chek
expect 5 env SAPC_CC=no-such-compiler "$SAPC" run trial/small.sap
says "install gcc"
expect 0 "$SAPC" --help
expect 0 "$SAPC" diff --help
says "--tolerance"
