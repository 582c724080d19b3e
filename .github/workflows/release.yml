# Builds everything that a release holds. A tag such as v0.1.0 also drafts the release, for a person to publish.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # zig links against glibc 2.17, whatever the runner has.
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu, flags: --zig --compatibility manylinux2014 }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, flags: --zig --compatibility manylinux2014 }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable
      - run: pip install maturin==1.16.0 ziglang==0.17.1
      - run: maturin build --release --target ${{ matrix.target }} ${{ matrix.flags }} --out dist
      - name: Try the wheel
        run: |
          pip install --no-index dist/*.whl
          stepback demo --batch -x continue -x reverse-continue
      - name: Pack the wheel's binary on its own
        run: |
          python -m zipfile --extract dist/*.whl wheel
          mkdir stepback
          cp wheel/*.data/scripts/stepback* LICENSE README.md stepback
          chmod +x stepback/stepback*
          tar czf dist/stepback-${{ matrix.target }}.tar.gz stepback
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  extension:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: npm run --prefix editors package
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: editors/stepback.vsix

  draft:
    if: github.ref_type == 'tag'
    needs: [build, extension]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Check that the tag is the version
        run: ls dist/stepback-"${GITHUB_REF_NAME#v}"-*.whl
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
