#!/bin/sh
# Runs a command of marnode. The dashboard needs HTTPS to be reached from outside the container, so the first run makes a certificate.
set -eu
umask 077

certificate=/var/lib/marnode/https.pem
if [ ! -s "$certificate" ]; then
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 3650 -subj /CN=MarNode \
        -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -addext basicConstraints=CA:false \
        -keyout /var/lib/marnode/https.key -out "$certificate"
fi

exec marnode "$@"
