#!/usr/bin/env bash
# Vets the NEON kernels and tests them under QEMU, from a Linux machine of any kind.
#
# As root it installs Debian's qemu-user if that is absent. Large matrices take
# minutes under emulation and reach no other assembly, so their tests are left
# out. Arguments go to `go test`: `-skip ''` runs them too.
set -euo pipefail
cd "$(dirname "$0")/../core/internal/numeric/linalg"

if ! hash qemu-aarch64 2>/dev/null; then
	if ((EUID != 0)); then
		echo "test-arm64: needs qemu-aarch64; install Debian's qemu-user, or run this as root" >&2
		exit 1
	fi
	apt-get update -qq
	DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends qemu-user
fi

# Compiling what the package imports is most of the time, so only the package itself is optimized.
export GOOS=linux GOARCH=arm64 CGO_ENABLED=0 GOGC=400
build=('-gcflags=all=-N -l -dwarf=false' -gcflags=-dwarf=false -ldflags=-w)
large='TestTrsm|TestCholeskyOfKnownSpectrum|TestLargeProducts|TestTriangularProducts|Gonum'

go vet "${build[@]}" -asmdecl -framepointer .
go test "${build[@]}" -vet=off -exec qemu-aarch64 -skip "$large" "$@" .
