# Every link in the manual leads to a file, and to a heading in it.
. "$ROOT/tests/harness/tools.sh"

prose() { awk '/^```/ { fenced = !fenced; next } !fenced' "$1"; }
anchors() { prose "$1" | sed -nE 's/^#+ //p' | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'; }

find "$ROOT/README.md" "$ROOT/docs" "$ROOT/examples" "$ROOT/tests" -name '*.md' | while read -r page; do
    prose "$page" | sed 's/`[^`]*`//g' | grep -oE '\]\([^):]+\)' | sed 's/^](//; s/)$//' | sort -u | while read -r link; do
        case $link in "#"*) file=$page ;; *) file=${page%/*}/${link%%#*} ;; esac
        if [ ! -e "$file" ]; then
            echo "$page: no file for $link"
        elif [ "${link#*#}" != "$link" ] && ! anchors "$file" | grep -qxF -e "${link#*#}"; then
            echo "$page: no heading for $link"
        fi
    done
done >"$SCRATCH/broken"
[ ! -s "$SCRATCH/broken" ] || fail "$(cat "$SCRATCH/broken")"
