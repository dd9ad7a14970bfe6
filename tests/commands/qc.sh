# What no result shows is compared too; a folder can be verified and built again; and nothing in it is lost.
. tests/harness/tools.sh
mkdir trial common data
cat >common/data.sap <<'PLAN'
# Made-up data.
data p = read("p.csv") { id: id; arm: category("A", "B"); x: number; y: number; outcome: text "Outcome"; u: category; v: category }
PLAN
printf '%s\r\n' 'trial t { subjects: p; treatment: arm }' 'include "../common/data.sap"' 'decision shown' \
    'derive total = x + 1' 'summary counts { variables: arm; when: shown }' 'listing each { columns: outcome }' \
    'figure points = scatter(y, against: x)' 'summary crossed { variables: u; by: v; when: not shown }' \
    'analysis pairs { endpoint: y; treatment: u; contrasts: pairwise; model: t_test(variance: equal); when: not shown }' \
    'events terms { data: p; terms: v; treatment: u; when: not shown }' \
    'analysis both { endpoint: y; model: linear(adjust: u * v); when: not shown }' >trial/plan.sap
people() {
    awk -v n=$1 'BEGIN { print "id,arm,x,y,outcome,u,v"
        for (i = 1; i <= n; i++) print i "," (i % 2 ? "A" : "B") "," i "," i * 7 % 10 ",Recovered," i "," i }'
}
people 8 >data/p.csv
expect 0 "$SAPC" build trial/plan.sap -o program
run() { ./program --decide shown=yes:Wanted "$@"; }
expect 0 run --data data --out approved
changed() { rm -rf other && cp -R data other && sed -i "$1" other/p.csv; }

# ---- Comparing ----
changed '4s/Recovered/Fatal/'
expect 1 run --data other --golden approved
says 'changed   3 | Outcome: "Recovered" -> "Fatal"'
says "derived/p.csv: id 3: outcome Recovered -> Fatal"
lacks printed "No differences"
expect 1 "$SAPC" diff out approved
expect 0 "$SAPC" diff approved/results.csv out
expect 0 run --data other --golden approved --only points
expect 1 run --data other --golden approved --only each
changed '4s/,3,1,/,3.5,1,/'
expect 1 run --data other --golden approved
says "changed   point: (3, 1) -> (3.5, 1)"
changed '4s/,3,1,/,3.0000001,1,/'
expect 0 run --data other --golden approved --tolerance 1e-6

head -n 1 approved/results.csv >none.csv
expect 1 "$SAPC" diff none.csv approved --partial
says "Nothing was compared"
printf 'output,group,stat,value\ncounts,Total,subjects,8\n' >qc.csv
expect 1 run --data data --golden qc.csv --only each
says "Nothing was compared"

# ---- Verifying ----
expect 0 "$SAPC" verify approved --data data --program program
expect 1 "$SAPC" verify approved --data other --program "$SAPC"
says "other/p.csv has been edited"
says "is not the program that ran"
for file in $(cd approved && find . -type f ! -name manifest.json | cut -c 3-); do
    rm -rf copy && cp -R approved copy && echo >>"copy/$file"
    expect 1 "$SAPC" verify copy
    says "copy/$file has been edited"
    expect 1 "$SAPC" diff copy approved
    refuses "copy/$file has been edited" run --data data --out copy
    rm "copy/$file"
    expect 1 "$SAPC" verify copy
    says "copy/$file is gone"
done
rm -r copy && cp -R approved copy && touch copy/manifest.json.sig
expect 0 "$SAPC" verify copy
touch copy/figures/other.svg
expect 1 "$SAPC" verify copy
says "other.svg has been added"
echo "{" >copy/manifest.json
expect 1 "$SAPC" verify copy
expect 1 "$SAPC" diff copy approved
rm copy/manifest.json && sed -i 's/Recovered/Fatal/' copy/report.txt
expect 1 "$SAPC" diff copy approved
says "Fatal"
refuses "no data/manifest.json" "$SAPC" verify data

cmp trial/plan.sap approved/plan/_/plan.sap
expect 0 "$SAPC" build "approved/$(jq -r '.plan.files[0].copy' approved/manifest.json)" -o again
is_sanitized || expect 0 "$SAPC" verify approved --program again

# A blinded run holds neither the plan nor a hash that could be guessed.
echo "the key of this test" >key && echo "another key of this test" >wrong
for blind in masked pooled; do
    expect 0 run --data data --blind $blind --key key --out $blind
    [ ! -e $blind/plan ] || fail "$blind holds the plan"
    ! grep -r "$(sha256sum <data/p.csv | cut -c 1-12)" $blind || fail "$blind has the plain hash"
    expect 0 "$SAPC" verify $blind --data data --key key
    expect 1 "$SAPC" verify $blind --data other --key key
    expect 1 "$SAPC" verify $blind --data data --key wrong
    refuses "give --key" "$SAPC" verify $blind --data data
done
expect 0 run --data data --blind pooled --out open
refuses "without a key" "$SAPC" verify open --data data

# ---- Guards ----
for protected in approved approved/figures approved/report.txt; do
    chmod a-w $protected
    refuses "$protected is write-protected" run --data data --out approved
    chmod u+w $protected
done
expect 0 ./program --data data --decide "shown=yes:$(printf 'Fine\np.csv: verified\r\033[2K')"
holds out/log.txt 'Fine\np.csv: verified\r\u001b[2K'

people 3000 >data/p.csv
for output in crossed pairs terms both; do
    expect 3 ./program --data data --decide shown=no:Unwanted --only $output
    says '`u` has 3000 levels'
done
