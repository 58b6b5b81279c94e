# Release archives: see docs/install.md. It needs GoReleaser 2.17 or later.
version: 2
project_name: kaiho

builds:
  # Every program under cmd: the host and its plugins.
  - main: ./cmd/...
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    # No version is stamped in: it is the constant core.Version.
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  # The programs share one folder, where kaiho finds its plugins. The other files
  # keep their places, so that the paths in the docs and the configs hold.
  - name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - README.md
      - LICENSE
      - configs
      - docs
      - core/protocol/kaiho.proto
      - sdk/python/kaiho-method-scipy
      - sdk/python/pyproject.toml
      - sdk/python/examples
      - sdk/python/kaiho/*.py
      - sdk/python/kaiho/*.pyi
      - sdk/python/kaiho/py.typed
      - sdk/python/kaiho_scipy/*.py

checksum:
  name_template: checksums.txt

snapshot:
  version_template: "snapshot-{{ .ShortCommit }}"

# Kaiho has no public home yet, so the archives stay in dist.
release:
  disable: true
