package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

//go:generate go run ./gen -out kernels_amd64.s
//go:generate go run ./genneon

// listVectors tells that lists have kernels in assembly.
const listVectors = true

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

func watchVector(level isa.Level, w *Watched, cellBytes int, excitation, inhibition *byte, spiking *int32) (int, bool) {
	if level == isa.AVX512 {
		return watchAVX512(w, cellBytes, excitation, inhibition, spiking)
	}
	return watchAVX2(w, cellBytes, excitation, inhibition, spiking)
}

func classifyVector(level isa.Level, matrix []uint8, table *Table, xs, ys []uint8) {
	if level == isa.AVX512 {
		classifyAVX512(matrix, table, xs, ys)
	} else {
		classifyAVX2(matrix, table, xs, ys)
	}
}

func spreadVector(level isa.Level, ring, matrix *uint8, width int, spiking, slots []int32) {
	if level == isa.AVX512 {
		spreadAVX512(ring, matrix, width, spiking, slots)
	} else {
		spreadAVX2(ring, matrix, width, spiking, slots)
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
func watchAVX2(w *Watched, cellBytes int, excitation, inhibition *byte, spiking *int32) (count int, passed bool)

//go:noescape
func watchAVX512(w *Watched, cellBytes int, excitation, inhibition *byte, spiking *int32) (count int, passed bool)

//go:noescape
func classifyAVX2(matrix []uint8, table *Table, xs, ys []uint8)

//go:noescape
func classifyAVX512(matrix []uint8, table *Table, xs, ys []uint8)

//go:noescape
func spreadAVX2(ring, matrix *uint8, width int, spiking, slots []int32)

//go:noescape
func spreadAVX512(ring, matrix *uint8, width int, spiking, slots []int32)

//go:noescape
func collectAVX2(cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32)

//go:noescape
func collectAVX512(cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32)

//go:noescape
func keepAwakeVector(entries, grid *Entry, strips []Strip) (count int)

//go:noescape
func addListsVector(ring *uint16, origin uint32, l *Lists, spiking []int32)
