//go:build heavy && linux && amd64

package packaging_test

import (
	"crypto/sha256"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/striate-sim/striate/internal/base/testenv"
)

// Go fuses a product and a sum into one rounding on arm64 and with GOAMD64=v3, and
// package math has different code on each. Neither may reach a kernel.
func TestOtherProcessorsGiveTheSameBits(t *testing.T) {
	folder := unpack(t, static)
	v3 := filepath.Join(folder, "striate-v3")
	testenv.Succeed(t, command(testenv.Path(), []string{"CGO_ENABLED=0", "GOAMD64=v3"}, "go", "build", "-trimpath", "-gcflags=all=-dwarf=false", "-ldflags=-s -w", "-o", v3, "./cmd/striate"))
	qemu, err := exec.LookPath("qemu-aarch64")
	if err != nil {
		t.Fatal(err)
	}
	photos := photographs(t)
	want := newUser(t, filepath.Join(folder, "striate")).hashArrays(t, photos)
	for name, u := range map[string]user{
		"GOAMD64=v3": newUser(t, v3),
		"arm64":      newUser(t, qemu, filepath.Join(unpack(t, "linux_arm64_static"), "striate")),
	} {
		got := u.hashArrays(t, photos)
		for file := range want {
			if got[file] != want[file] {
				t.Errorf("%s: %s differs", name, file)
			}
		}
	}
}

// hashArrays runs each path by which numbers reach a kernel, and hashes the arrays that result.
func (u user) hashArrays(t *testing.T, photos string) map[string][sha256.Size]byte {
	t.Helper()
	pictures, networks := testenv.Path("examples", "pictures"), testenv.Path("examples", "networks")
	var probes []string
	for cell := range 40 * 40 {
		probes = append(probes, fmt.Sprintf(`{"x":%d,"y":%d}`, cell%40, cell/40))
	}
	everyCell := "probes=[" + strings.Join(probes, ",") + "]"
	models := func(file ...string) []string { return []string{"run", "network", "--config", testenv.Path(file...)} }
	hashes := map[string][sha256.Size]byte{}
	for name, args := range map[string][]string{
		"drive":    {"encode", testenv.Path("internal/backend/conformance/testdata/graded/drive.npy"), "--spikes", "--set", "noise=0.5"},
		"enhanced": {"encode", pictures, photos, "--spikes", "--set", "network=enhanced"},
		"gaussian": {"encode", pictures, "--spikes", "--config", filepath.Join(networks, "surround.toml")},
		// A voltage shows the last bit of a graded drive, which spikes seldom do.
		"grey":  {"encode", photos, "--config", filepath.Join(networks, "pooling.toml"), "--set", "front_end=grey", "--set", everyCell},
		"faces": {"run", "faces", "--data", photos, "--set", "cycles=200", "--set", "test_cycles=6"},
		// The compiler works out constants, initial values and wiring on the host.
		"models": models("packaging", "testdata", "models.toml"),
		"listed": models("internal/backend/conformance/testdata/equations/stdp/network.toml"),
	} {
		u.run(t, append(args, "--backend", "cpu", "--seed", "5", "--out", name)...)
		arrays, _ := filepath.Glob(filepath.Join(u.home, name, "*.npy"))
		if len(arrays) < 2 {
			t.Fatalf("%s wrote only %v", name, arrays)
		}
		for _, path := range arrays {
			hashes[name+"/"+filepath.Base(path)] = sha256.Sum256(testenv.Read(t, path))
		}
	}
	return hashes
}

// The tests that compare each instruction set with plain Go take in NEON on arm64.
func TestNEONKernelsEqualTheirTwins(t *testing.T) {
	tests := "^Test(Update|Classify|MatrixRing|Collect|EveryKernelSumsInOrder|MachineCodeEqualsTheInterpreter|" +
		"MemoryAgreesAtAwkwardSizes|MemoryDivergence.*|SheetAgreesWhenFastFiringWakesASleeper|SheetCountsRunawayFiringExactly)$"
	output, err := command(testenv.Path(), []string{"CGO_ENABLED=0", "GOARCH=arm64"}, "go", "test", "-exec", "qemu-aarch64", "-vet=off", "-v", "-run", tests,
		"./internal/engine/tpckernel", "./cpuref/fast/internal/native", "./internal/numeric/matrix", "./internal/backend/conformance").CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: TestMemoryAgreesAtAwkwardSizes/cpu-neon") {
		t.Errorf("error %v:\n%s", err, output)
	}
}
