package tpckernel

import (
	"github.com/striate-sim/striate/internal/base/isa"
)

// Log holds the spikes of a few steps.
type Log struct {
	// Spikes has room for all neurons beyond Full, the number from which no step begins.
	Spikes []int32
	Full   int
	// Ends has, for each layer in each step, the number of spikes so far.
	Ends []int32
}

// Matrix is a code for each pair of neurons, and the places that the codes stand for.
type Matrix struct {
	Codes []uint8 // A row for each sender.
	Slots []int32 // By code − 1: the offset in the ring from the present slot.
}

// MatrixRing is a ring of delays that matrices fill. It is longer than the delays need, so
// that no event wraps round: when it is used up, the slots that are under way move down.
type MatrixRing struct {
	Matrices  []Matrix
	Width     int // Of a row.
	Cells     []uint8
	SlotCells int
	// Reach is the number of cells, from the present slot on, that a spike can touch. Cells has a multiple of it.
	Reach int
	At    int // The start of the present slot.
}

// Run takes a layer through so many steps, or until the log is full, and returns their number.
// A step takes some tens of nanoseconds, so it calls the kernels with no layer in between.
func (r *MatrixRing) Run(level isa.Level, n *Neurons, log *Log, steps int) int {
	total, ends := 0, log.Ends[:steps]
	_, _ = log.Spikes[log.Full+len(n.Voltage)-1], r.Cells[:r.SlotCells][n.Inhibition+len(n.Voltage)-1]
	for step := range ends {
		if total >= log.Full {
			return step
		}
		present, first := &r.Cells[r.At], total
		total += updateVector(level, n, present, 1, &log.Spikes[total])
		ends[step] = int32(total)
		for ; first < total; first += MaxSpikes {
			for i := range r.Matrices {
				m := &r.Matrices[i]
				spreadVector(level, present, &m.Codes[0], r.Width, log.Spikes[first:min(total, first+MaxSpikes)], m.Slots)
			}
		}
		if r.At += r.SlotCells; r.At+r.Reach == len(r.Cells) {
			copy(r.Cells, r.Cells[r.At:])
			clear(r.Cells[r.At:])
			r.At = 0
		}
	}
	return steps
}
