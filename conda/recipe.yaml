# The command and the Python module, from conda-forge's compiler and libraries. See docs/install.md.
context:
  version: "0.1.0"

package:
  name: ulpine
  version: ${{ version }}

source:
  path: ..

build:
  skip: not linux
  script:
    - export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=$CPU_COUNT
    - python -m pip install . --no-deps --no-build-isolation --verbose
  dynamic_linking:
    overdepending_behavior: ignore # the libraries for file formats are loaded at need

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - scikit-build-core >=0.10
    - pybind11
    - libboost-devel
    - gmp
    - mpfr
    - libflint >=3
    - fmt
    - cli11
    - eigen
    - nlohmann_json
    - tomlplusplus
    - if: x86_64
      then: xbyak
    - hdf5 * nompi*
    - libmatio
    - libnetcdf * nompi*
    - libzip
    - expat
    - zlib
  run:
    - python
    - numpy
  ignore_run_exports:
    from_package:
      - libboost-devel # only its headers are used

tests:
  - script:
      - ulpine --version | grep -F ${{ version }}
      - ulpine floor pendulum --precisions double,float128 | grep -E 'float128.*e-3[2-5]'
      # e to 40 digits, with a proof.
      - ulpine reference -e "y' = y" -i y=1 --until 1 --digits 40 | grep -F 2.718281828459045235360287471352662497757
      - ulpine run pendulum --output pendulum.h5
      - ulpine validate pendulum pendulum.h5 | grep -F 'reference proved'
      - python -c "import ulpine; print(ulpine.floor('pendulum', precisions=['float128']))" | grep -E 'e-3[2-5]'

about:
  summary: How many digits of an ODE solution are right, and what limits them
  license: MIT
  license_file: LICENSE
