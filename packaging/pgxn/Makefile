# The targets that PGXN's client calls, over the CMake build.

PG_CONFIG ?= pg_config
CMAKE_BUILD_PARALLEL_LEVEL ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: all install uninstall clean

all:
	cmake -S . -B build -DBALLPARK_SQLITE=OFF -DBALLPARK_LOADER=OFF \
	  -DPG_CONFIG="$$(command -v "$(PG_CONFIG)" || echo "$(PG_CONFIG)")"
	cmake --build build --parallel $(CMAKE_BUILD_PARALLEL_LEVEL)

# After a build it does not build again, which under sudo would leave root's files in the user's folder.
install: $(if $(wildcard build/postgres/ballpark.so),,all)
	DESTDIR="$(DESTDIR)" cmake --install build --component postgres

uninstall:
	library="$(DESTDIR)$$("$(PG_CONFIG)" --pkglibdir)" && scripts="$(DESTDIR)$$("$(PG_CONFIG)" --sharedir)/extension" && \
	  rm -f "$$library/ballpark.so" "$$scripts/ballpark.control" "$$scripts"/ballpark--*.sql

clean:
	rm -rf build
