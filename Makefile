# A thin front to the CMake presets, which first installs the Debian packages that are missing.

.PHONY: build demo test bench clean

define build_program
	cmake --preset release
	cmake --build --preset release --target ulpine
endef

build:
	@cmake/install-packages build optional
	$(build_program)

demo:
	@cmake/install-packages build
	$(build_program)
	build/bin/ulpine floor dipole-proton --precisions double,long-double,float128,mpfr:256 --output build/floor.svg

test:
	@cmake/install-packages build optional test
	cmake --preset release
	cmake --build --preset release
	ctest --preset release --parallel $$(nproc)

bench: build
	studies/bench/run

clean:
	rm -rf build
