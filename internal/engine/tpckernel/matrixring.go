package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

// Log holds the spikes of a few steps.
type Log struct {
	// Spikes has room for all neurons beyond Full, the number from which no step begins.
	Spikes []int32
	Full   int
	// Ends has, for each step, the number of spikes so far.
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
	// Reach is the number of cells, from the present slot on, that a spike can touch.
	Reach int
	At    int // The start of the present slot.
}

// Run takes a layer through at most so many steps, and returns their number. It stops sooner when
// the log is full or the ring is used up. There must be a matrix.
func (r *MatrixRing) Run(level isa.Level, n *Neurons, log *Log, steps int) int {
	if r.At+r.Reach > len(r.Cells) {
		moved := copy(r.Cells, r.Cells[r.At:])
		clear(r.Cells[max(moved, r.At):])
		r.At = 0
	}
	ends := log.Ends[:min(steps, (len(r.Cells)-r.Reach-r.At)/r.SlotCells+1)]
	_, _, _ = log.Spikes[log.Full+len(n.Voltage)-1], r.Cells[:r.SlotCells][n.Inhibition+len(n.Voltage)-1], r.Matrices[0]
	if level != isa.Portable {
		return runVector(level, r, n, log, ends)
	}
	return r.runWith(updatePortable, spreadPortable, n, log, ends)
}

// runWith takes a step for each of the ends, with kernels for its parts.
func (r *MatrixRing) runWith(
	update func(n *Neurons, cells []uint8, spiking []int32) int, spread func(ring []uint8, m *Matrix, width int, spiking []int32),
	n *Neurons, log *Log, ends []int32,
) int {
	total := 0
	for step := range ends {
		present, first := r.Cells[r.At:], total
		total += update(n, present, log.Spikes[total:])
		for ; first < total; first += MaxSpikes {
			for i := range r.Matrices {
				spread(present, &r.Matrices[i], r.Width, log.Spikes[first:min(total, first+MaxSpikes)])
			}
		}
		if ends[step], r.At = int32(total), r.At+r.SlotCells; total >= log.Full {
			return step + 1
		}
	}
	return len(ends)
}

// spreadPortable adds 1 to the ring for each code in the rows of from 1 to MaxSpikes spikes.
func spreadPortable(ring []uint8, m *Matrix, width int, spiking []int32) {
	for _, row := range spiking {
		for column, code := range m.Codes[int(row)*width:][:width] {
			if code != 0 {
				ring[int(m.Slots[code-1])+column]++
			}
		}
	}
}
