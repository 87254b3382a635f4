#!/usr/bin/env bash
# How the files beside this were made, each by the program of its release. Never make them with a later one.
#
#   recipe.sh PROGRAM RELEASE URI     RELEASE is 1_0, 1_1 or 1_2, and URI is of an empty database
set -euo pipefail

books=/tmp/ballpark-released
mkdir "$books"
printf 'Title: Tides\n\n*** START OF THE PROJECT GUTENBERG EBOOK X ***\nsalt water\n*** END OF THE PROJECT GUTENBERG EBOOK X ***\n' >"$books/a.txt"
printf 'fresh water' >"$books/b.txt"
printf 'author,year,text\nAnn,1850,well met\nBo,1851,well met\nBo,1852,farewell\n' >"$books/c.csv"
for db in "$books/books.db" "$3"; do
  "$1" load "$books/a.txt" "$books/b.txt" --db "$db"
  [ "$2" != 1_2 ] || "$1" load "$books/c.csv" --text-column text --db "$db"
done
gzip -9n <"$books/books.db" >"sqlite_$2.db.gz"
pg_dump --no-owner --no-comments "$3" | grep -v '^\\\(un\)\?restrict' | gzip -9n >"postgres_$2.dump.gz"
rm -r "$books"
