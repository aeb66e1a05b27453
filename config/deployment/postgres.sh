#!/bin/sh
# Starts PostgreSQL, and on the first start makes its cluster. Every connection needs the password.
set -eu
cluster="$DATABASE_DATA/cluster"

if [ ! -d "$cluster" ]; then
    # Under another name until it is whole, so that an interrupted first start is simply done again.
    draft="$DATABASE_DATA/draft"
    rm -rf "$draft"
    initdb --pgdata "$draft" --username admin --auth scram-sha-256 --pwfile "$DATABASE_PASSWORD_FILE" \
        --encoding UTF8 --locale C >/dev/null
    # The plant's role owns its database and nothing more; the superuser cannot log in at all.
    password=$(sed "s/'/''/g" "$DATABASE_PASSWORD_FILE")
    postgres --single -D "$draft" -c exit_on_error=on -c log_min_error_statement=panic postgres >/dev/null <<SQL
CREATE ROLE plantwright LOGIN PASSWORD '$password'
CREATE DATABASE plantwright OWNER plantwright
ALTER ROLE admin PASSWORD NULL
SQL
    echo "host plantwright plantwright all scram-sha-256" >"$draft/pg_hba.conf"
    mv "$draft" "$cluster"
fi

exec postgres -D "$cluster" -c listen_addresses="${DATABASE_INTERFACE:-127.0.0.1}" -c unix_socket_directories=
