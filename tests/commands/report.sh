# What each format of the report holds. The trial is small enough for its numbers to follow by arithmetic.
. tests/harness/tools.sh
trial=$ROOT/tests/report/trial
export SOURCE_DATE_EPOCH=1700000000
expect 0 "$SAPC" build "$trial/plan.sap" -o program
expect 0 ./program --data "$trial/data" --out out

# Each format as plain lines, in which a table's row has its cells parted by one space.
squeeze() { tr -s ' ' | sed 's/^ //; s/ $//'; }
untag() { sed 's/<[^>]*>//g; s/&lt;/</g; s/&gt;/>/g; s/&quot;/"/g; s/&amp;/\&/g' | squeeze; }
read_formats() {
    squeeze <"$1/report.txt" >txt
    sed 's/<\/t[dh]>/ /g' "$1/report.html" | untag >html
    unzip -p "$1/report.docx" word/document.xml | sed 's/<\/w:tc>/ /g' | untag >docx
    pdftotext -layout "$1/report.pdf" - | squeeze >pdf
    awk '/\\cell$/ { sub(/^[^ ]* /, ""); sub(/\\cell$/, ""); printf "%s ", $0; next } 1' "$1/report.rtf" | squeeze >rtf
}
everywhere() { for format in txt html docx pdf rtf; do holds $format "$1"; done; }

read_formats out
everywhere "Mean (SD) 64.00 (3.16) 74.00 (3.22) 69.45 (6.04)"
everywhere "Median (min, max) 70.0 (60.0, 78.0)"
everywhere "Nerves 1 (16.7) 1 3 (50.0) 4 4 (33.3) 5"
everywhere "Any organ 1 (16.7) 2 25.0 5 (83.3) 6 60.0 6 (50.0) 8 44.4" # each arm keeps its own rate beside it
everywhere "Wound healed, n (%) 6 2 (33.3) 6 4 (66.7) Risk ratio [b] 2.00 (0.564, 7.09) 0.283"
everywhere "Mean (SD) NE [a] NE [a] NE [a]"
everywhere "NE: not estimable."
everywhere "Rows left out: 1 [a]."
everywhere "Not run: its condition was not met (it runs only when the p-value in"
everywhere "There are no data to show."
everywhere "CHECK FAILED: Nobody is heavy (1 failure)."
everywhere "05 Jan 2020 12 <script>alert(1)</script>"
lacks txt "Rows left out: 0"
lacks txt "Model term"
lacks txt "2023"

# Sorting and filtering: the terms of two tables, and the days of the listing.
firsts() { sed -n "/^$1\$/,/Source:/p" txt | grep '^[^ ].* [0-9] ([0-9.]*)' | cut -d ' ' -f 1 | tr '\n' ' '; }
sed -i '1,/^Appendix C/d' txt
[ "$(firsts 'Table 1. Adverse events')" = "Any Nerves 頭痛 Dizziness; Gut nausea " ] || fail "not by frequency"
[ "$(firsts 'Table 4. Common events')" = "Any nausea 頭痛 " ] || fail "not the common terms, in order"
[ "$(sed -n 's/.* 2020 \([0-9]*\).*/\1/p' txt | tr '\n' ' ')" = "105 12 9 7 5 3 2 1 " ] || fail "not by day"

# Users' text stays text.
for format in html docx pdf; do
    holds $format 'A {braced} \par <b>trial</b> & "more"'
    holds $format 'C:\new\table'
    holds $format 'Drug ≥10 µg'
    holds $format 'Ωμέγα, Привет, 頭痛'
done
lacks out/report.html "<script>"
holds out/report.rtf 'A \{braced\} \\par <b>trial'
holds out/report.rtf 'Drug \u8805?10 \u181?g'
holds out/report.rtf '\u-26579?\u30171? and \u-10187?\u-8452?'
! LC_ALL=C grep -q '[^ -~]' out/report.rtf || fail "the RTF is not ASCII"
sed 's/\\[\\{}]//g' out/report.rtf >groups
[ "$(tr -cd '{' <groups | wc -c)" = "$(tr -cd '}' <groups | wc -c)" ] || fail "the RTF's braces do not pair"
unzip -q out/report.docx -d parts
find parts -name '*.xml' -o -name '*.rels' | xargs xmllint --noout out/figures/spread.svg

# Every display is stamped.
hash=$(sed -n 's/^Plan hash (SHA-256) //p' pdf)
holds out/manifest.json "\"$hash"
stamp="Plan section 9.1. Source: plan.sap, summary baseline. Author: Zoë & <co>. Run 2023-11-14 22:13 UTC. Plan hash $hash."
cat parts/word/footer*.xml | untag >footers
for format in html pdf footers; do holds $format "$stamp"; done
holds out/rtf/baseline.rtf "Plan hash $hash."
lacks out/rtf/baseline.rtf "Adverse events"

# A named report has its own outputs and paper, and does not name the failed check.
pdfinfo out/report-open.pdf >info
holds info "612 x 792"
holds out/report-open.txt "Table 3. All together"
lacks out/report-open.txt "Placebo"
lacks out/report-open.html "Nobody is heavy"

# ARS has the results, and refers only to what it defines. ARS_SCHEMA may name CDISC's ars_ldm.json.
expect 0 jq -e '
    (.analyses[] | select(.id == "healing.2") | .results[] | select(.operationId == "healing.2.estimate")
        | (.rawValue | tonumber - 2 | fabs) < 1e-12 and .formattedValue == "2.00")
    and ([.. | objects | (.methodId, .operationId, .groupingId, .analysisSetId, .dataSubsetId, .analysisId, .outputId)
        | values] - [.. | objects | .id] == [])' out/report.ars.json
[ -z "${ARS_SCHEMA-}" ] || expect 0 /usr/bin/python3 -m jsonschema -i out/report.ars.json "$ARS_SCHEMA"

expect 0 env TZ=XXX-14 ./program --data "$trial/data" --out again
diff -r out again

# on_every_page FOLDER TEXT
on_every_page() {
    read_formats "$1"
    for format in txt html rtf; do holds $format "$2"; done
    pdftotext "$1/report.pdf" - | awk -v RS='\f' -v text="$2" 'NF && !index($0, text) { exit 1 }' || fail "a page lacks: $2"
    [ "$(grep -c '{\\header' "$1/report.rtf")" -le "$(grep -cF "$2" "$1/report.rtf")" ] || fail "a header lacks: $2"
    rm -rf parts && unzip -q "$1/report.docx" -d parts
    for file in parts/word/header*.xml "$1"/rtf/* "$1"/figures/* "$1/report.ars.json"; do holds "$file" "$2"; done
}
expect 0 ./program --simulate synthetic
./program --data synthetic --out trial-run 2>/dev/null || [ $? = 4 ]
on_every_page trial-run "SYNTHETIC DATA"

expect 0 ./program --shells --out shells
on_every_page shells "SHELLS"
everywhere "Mean (SD) xx.xx (xx.xx) xx.xx (xx.xx) xx.xx (xx.xx)"
everywhere "<Site 1> xx (xx.x)"
everywhere "Run only when: the p-value in"
! grep -E '[0-9] \([0-9]|N=[0-9]' txt || fail "shells show numbers"
