package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

//go:generate go run ./gen -out kernels_amd64.s
//go:generate go run ./genneon

// hasAVX2 tells that the kernels which only AVX2 has are there. AVX-512 uses them too.
const hasAVX2 = true

// bitPlaces[b] lists the bits that are set in b. AVX2 has no instruction for that.
//
//nolint:unused // The assembly reads it.
var bitPlaces = func() (places [256][8]uint8) {
	for b := range places {
		for bit, n := uint8(0), 0; bit < 8; bit++ {
			places[b][n] = bit
			n += b >> bit & 1
		}
	}
	return places
}()

func updateVector(level isa.Level, n *Neurons, cells []uint16, spiking []int32, counts []uint32) int {
	return updateX86(level == isa.AVX512, n, &cells[0], &spiking[0], &counts[0])
}

func runVector(level isa.Level, r *MatrixRing, n *Neurons, log *Log, ends []int32) int {
	return runX86(level == isa.AVX512, r, n, log, ends)
}

func classifyVector(level isa.Level, matrix []uint8, table *Table, xs, ys []uint8) {
	if level == isa.AVX512 {
		classifyAVX512(matrix, table, xs, ys)
	} else {
		classifyAVX2(matrix, table, xs, ys)
	}
}

func collectVector(level isa.Level, cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32) {
	if cellBytes < 4 { // These are multiplied as words of 16 bits.
		weight |= weight << 16
	}
	if level == isa.AVX512 {
		collectAVX512(cells, cellBytes, spikes, offsets, weight)
	} else {
		collectAVX2(cells, cellBytes, spikes, offsets, weight)
	}
}

//go:noescape
func updateX86(wide bool, n *Neurons, cells *uint16, spiking *int32, counts *uint32) int

//go:noescape
func classifyAVX2(matrix []uint8, table *Table, xs, ys []uint8)

//go:noescape
func classifyAVX512(matrix []uint8, table *Table, xs, ys []uint8)

//go:noescape
func runX86(wide bool, r *MatrixRing, n *Neurons, log *Log, ends []int32) int

//go:noescape
func collectAVX2(cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32)

//go:noescape
func collectAVX512(cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32)

//go:noescape
func drawVector(slot *uint8, frames []Frame, dots *uint32, spiking []int32)

//go:noescape
func countVector(counts, earlier, ring *uint8, taps []int32, slotBytes, ringBytes int32, tallies []Tally)

//go:noescape
func weighVector(sums *uint16, counts *uint8, windows *Window, weighings []Weighing)

//go:noescape
func sampleVector(cells *uint32, band *Band, bundle *SampleBundle, senders *Senders) int

//go:noescape
func placeVector(p *Placing, dots *uint32, places *int32, cells []int32)

//go:noescape
func windowsVector(windows *Window, places []int32, first int32) (count int)

//go:noescape
func strongestVector(gradient *Gradient, strongest *Responses)

//go:noescape
func driveVector(gradient *Gradient, layers *float32, limits *Responses, strength float32)

//go:noescape
func greatestVector(words []uint32) uint32

//go:noescape
func aboveVector(indices *int32, words []uint32, bound uint32) int

//go:noescape
func keepAwakeVector(entries, grid *Entry, strips []Strip) (count int)

//go:noescape
func addListsVector(ring *uint16, origin uint32, l *Lists, spiking []int32)
