package tpckernel

import (
	"unsafe"

	"github.com/striate-sim/striate/internal/base/isa"
)

// lanePlaces[m] lists the bits that are set in m.
//
//nolint:unused // The assembly reads it.
var lanePlaces = func() (places [16][4]int32) {
	for mask := range places {
		for lane, n := int32(0), 0; lane < 4; lane++ {
			places[mask][n] = lane
			n += mask >> lane & 1
		}
	}
	return places
}()

// pairTables[p] turns the code 2p + 1 into 1, and the code 2p + 2 into 16.
//
//nolint:unused // The assembly reads it.
var pairTables = func() (tables [MaxCodes / 2][16]uint8) {
	for pair := range tables {
		tables[pair][2*pair+1], tables[pair][2*pair+2] = 1, 16
	}
	return tables
}()

func updateVector(_ isa.Level, n *Neurons, cells []uint16, spiking []int32, counts []uint32) int {
	return n.count(counts, spiking[:updateNEON(n, (*byte)(unsafe.Pointer(&cells[0])), 2, &spiking[0])])
}

func runVector(_ isa.Level, r *MatrixRing, n *Neurons, log *Log, ends []int32) int {
	return r.runWith(
		func(n *Neurons, cells []uint8, spiking []int32) int { return updateNEON(n, &cells[0], 1, &spiking[0]) },
		func(ring []uint8, m *Matrix, width int, spiking []int32) {
			spreadNEON(&ring[0], &m.Codes[0], width, spiking, m.Slots)
		},
		n, log, ends)
}

func classifyVector(_ isa.Level, matrix []uint8, table *Table, xs, ys []uint8) {
	classifyNEON(matrix, table, xs, ys)
}

func collectVector(_ isa.Level, cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32) {
	for size := cellBytes; size < 4; size *= 2 {
		weight |= weight << (8 * size)
	}
	collectNEON(cells, cellBytes, spikes, offsets, weight)
}

//go:noescape
func updateNEON(n *Neurons, cells *byte, cellBytes int, spiking *int32) (count int)

//go:noescape
func classifyNEON(matrix []uint8, table *Table, xs, ys []uint8)

//go:noescape
func spreadNEON(ring, matrix *uint8, width int, spiking, slots []int32)

//go:noescape
func collectNEON(cells *byte, cellBytes int, spikes []uint8, offsets []int32, weight uint32)
