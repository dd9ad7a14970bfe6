# Over plans that are generated from a seed: a pooled run has the same bytes however the arms are dealt, and a masked one
# however they are named, but for its keyed hashes. SEEDS chooses other plans. The data are synthetic.
. tests/harness/tools.sh
export SOURCE_DATE_EPOCH=0
random='function pick(n) { state = state * 16807 % 2147483647; return 1 + state % n }'

# Each variable is made from any that came before, and each output shows any of them.
generate_plan() {
    cat <<'PLAN'
trial t { subjects: p; treatment: arm; unblinding: plasma, pk.conc }
data p = read("p.csv") { id: id; y: number(decimals: 1); plasma: number(decimals: 1); site: category; note: text }
data allocation = read("allocation.csv") { id: id; given: category("Placebo", "Zorvex", "Quillamine") }
data pk = read("pk.csv") { id: id; conc: number(decimals: 1) }
data visits = read("visits.csv", key: week) { id: id; week: integer; score: number(decimals: 1) }
derive arm = first(given from allocation)
derive n0 = y
derive c0 = y > 5
PLAN
    awk -v state=$((12345 + $1)) "$random"'
    function fill(text) {
        while (sub(/#/, "n" (pick(3) > 1 ? 0 : pick(made) - 1), text) || sub(/@/, "c" (pick(3) > 1 ? 0 : pick(made) - 1), text)) {}
        return text
    }
    function any(choices,  list) { return fill(list[pick(split(choices, list, "|"))]) }
    BEGIN {
        for (made = 1; made <= 14; made++) {
            print "derive n" made " = " any("# + #|mean(# over p where arm == this.arm)|count(over p where @ and arm != this.arm)|" \
                "mean(# over p where site == this.site)|number(arm)|plasma|count(from pk)|max(conc from pk)|y / (number(arm) - 1)|" \
                "mean(score from visits)|if @ then # else y|coalesce(#, mean(y over p where this.arm == arm))|y - mean(# over p)")
            print "derive c" made " = " any("# > 5|arm == \"Zorvex\"|arm is missing|@ and @|plasma is missing|note == \"on Placebo\"|" \
                "# > median(y over p where arm == this.arm)|site == \"North\"|count(from pk) > 0")
        }
        for (i = 1; i <= 24; i++) {
            declaration = any("summary ? { variables: #, @ }|summary ? { variables: #; where: @; by: site }|" \
                "summary ? { variables: #; by: arm; treatment: none }|listing ? { columns: arm, #, @ }|listing ? { data: p; where: @ }|" \
                "listing ? { data: pk }|events ? { data: pk }|analysis ? { endpoint: #; model: linear() }|" \
                "analysis ? { endpoint: @; model: proportion(interval: wilson) }|figure ? = scatter(#, against: y)|figure ? = box(#)|" \
                "value ? = mean(# over p)|value ? = count(over p where @)|check p.? = @|summary ? { variables: note }|" \
                "summary ? { variables: cross(arm, site) }")
            sub(/\?/, "o" i, declaration)
            print declaration
        }
        print "summary plain { variables: y }"
    }'
}

# deal SEED NAMES: all that tells the arms follows their names. Only Zorvex has drug levels.
deal() {
    awk -v state=$((777 + $1)) -v names="$2" "$random"'
    BEGIN {
        split(names, name)
        print "id,y,plasma,site,note" >"p.csv"; print "id,given" >"allocation.csv"
        print "id,conc" >"pk.csv"; print "id,week,score" >"visits.csv"
        for (i = 1; i <= 40; i++) {
            arm = name[i <= 3 ? i : pick(3)]
            print i "," (i % 9 ? i * 37 % 101 / 10 : "") "," (arm == "Zorvex" ? i % 7 : "") "," (i % 3 ? "North" : "South") ",on " arm >"p.csv"
            print i "," arm >"allocation.csv"
            if (arm == "Zorvex") print i "," i % 5 >"pk.csv"
            print i ",1," i % 11 "\n" i ",2," i % 13 >"visits.csv"
        }
    }'
}

# blinded FOLDER OPTION...: a fit may fail, since the plan is drawn at random.
blinded() {
    folder=$1 status=0 && shift
    rm -rf "$folder"
    ./program "$@" >printed 2>&1 || status=$?
    [ $status = 0 ] || [ $status = 4 ] || fail "exit $status: $(cat printed)"
    mv out "$folder" && mv printed "$folder"
    grep -q '^plain,.*,mean,' "$folder/results.csv" || fail "nothing is shown"
}
alike() { diff -r "$1" "$2" >differences || fail "seed $seed: $3 $(head -n 20 differences | cut -c 1-200)"; }
strip_keyed_hashes() {
    jq 'del(.. | .hmac_sha256?) | del(.outputs[] | select(.name == "report.html").sha256)' "$1/manifest.json" >stripped
    sed -i "s/$(jq -r '.data.hmac_sha256[:12]' "$1/manifest.json")//" "$1/report.html"
    mv stripped "$1/manifest.json"
}

for seed in ${SEEDS:-1 2 3}; do
    generate_plan $seed >plan.sap
    expect 0 quickly "$SAPC" build plan.sap -o program
    for deal in 1 2 3; do
        deal $deal "Placebo Zorvex Quillamine"
        blinded pooled-$deal --blind pooled
        alike pooled-1 pooled-$deal "a pooled run depends on the arms"
    done

    # Each key orders the arms in its own way. The same subjects are given the same letters, under other names.
    for key in 1 2 3 4; do
        echo "key $key of seed $seed, for this test" >key
        deal 1 "$(./program --decode --key key | cut -c 4- | xargs | tee -a orders)"
        blinded masked-$key --blind masked --key key
        strip_keyed_hashes masked-$key
        alike masked-1 masked-$key "a masked run tells which arm is which"
    done
    [ "$(sort -u orders | wc -l)" -gt 1 ] && rm orders || fail "the keys of seed $seed give one order"
done
