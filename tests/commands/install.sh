# An installation, moved elsewhere, and the package's files work without the checkout.
. tests/harness/tools.sh
unset MAKEFLAGS
expect 0 make -C "$ROOT" -o all install BUILD="$BUILD" DESTDIR="$SCRATCH/staged" PREFIX=/usr
if command -v dpkg-deb >/dev/null && ! is_sanitized; then
    expect 0 "$ROOT/tools/deb" staged .
    dpkg-deb --field sapc_*.deb Depends | grep -q libgsl-dev
    rm -r staged && dpkg-deb --extract sapc_*.deb staged
fi
expect 0 env MANPATH="$PWD/staged/usr/share/man" man sapc
says "sapc fmt"
holds staged/usr/share/bash-completion/completions/sapc "complete -F _sapc sapc"
cp -R staged removed && expect 0 make -C "$ROOT" uninstall DESTDIR="$SCRATCH/removed" PREFIX=/usr
[ -z "$(find removed/usr -type f)" ] || fail "left installed: $(find removed/usr -type f)"
mv staged/usr "moved here"
ln -s "moved here/bin/sapc" sapc

# A compiler that records its arguments shows that none of them lies in the checkout.
printf '#!/bin/sh\necho "$@" >>arguments\nexec cc "$@"\n' >recording-cc && chmod +x recording-cc
set -- env SAPC_CC=./recording-cc ./sapc run "moved here/share/doc/sapc/examples/colon/plan.sap"
if can_unshare; then
    expect 0 unshare -rm sh -c 'mount -t tmpfs none "$ROOT" && exec "$@"' sh "$@"
else
    expect 0 "$@"
fi
holds arguments "moved here/lib/sapc/libsap.a"
lacks arguments "$ROOT/"
expect 0 ./sapc diff "$ROOT/golden/colon" out --tolerance 1e-7
