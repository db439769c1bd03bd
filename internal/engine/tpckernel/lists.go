package tpckernel

import (
	"math/bits"

	"github.com/striate-sim/striate/internal/base/isa"
)

const (
	// BlockEntries is the number of entries of which a list is a whole multiple.
	BlockEntries = 8
	// Burst is the number of blocks whose starts are written at once.
	Burst = 8
	// Lookahead is the number of blocks by which fetching runs ahead of adding.
	Lookahead = 16
)

// Entry is a synapse: its offset in the ring, shifted left by the Shift of its lists, plus its weight.
type Entry = uint32

// Lists holds the synapses of each neuron.
type Lists struct {
	Entries []Entry
	Starts  []int32 // By neuron, in Entries, with one more for the end.
	// Shift is the number of bits for a weight, from 1 to 31. The ring has a cell for each
	// value of the other bits, so an offset wraps round it by overflowing.
	Shift int
	// Bursts is enough to cover the longest list, and at least 1.
	Bursts int
	// Blocks is scratch space for the start of every block, and Bursts·Burst + Lookahead more.
	Blocks []int32
}

// AddLists adds the entries of at least one spiking neuron to a ring, whose present slot
// starts at a cell. The assembly first lists their blocks and then runs through these in
// one loop, because a loop for each spike would have its end mispredicted every time.
func AddLists(level isa.Level, ring []uint16, present int, l *Lists, spiking []int32) {
	origin := Entry(present) << l.Shift
	if ring = ring[:1<<(32-l.Shift)]; hasAVX2 && level != isa.Portable {
		addListsVector(&ring[0], origin, l, spiking)
		return
	}
	shift, weights := l.Shift&31, Entry(1)<<l.Shift-1
	for _, neuron := range spiking {
		for _, entry := range l.Entries[l.Starts[neuron]:l.Starts[neuron+1]] {
			ring[(origin+entry)>>shift] += uint16(entry & weights)
		}
	}
}

// Awake marks a cell of a grid of columns as that of a simulated neuron.
const Awake = 1

// Strip is the taps that reach some of BlockEntries adjacent cells of a grid.
type Strip struct {
	// Entries are for a target in column 0, less Awake.
	Entries [BlockEntries]Entry
	Cell    int32  // Of the first, from the sender's.
	Taps    uint32 // A bit for each cell that has a tap.
}

// KeepAwake lists a sender's synapses onto awake neurons, and counts them. The grid holds
// each awake neuron's column, shifted as in an Entry, plus Awake, and 0 elsewhere. There is at least one strip,
// and entries must have room for all their cells.
func KeepAwake(level isa.Level, entries, grid []Entry, sender int, strips []Strip) (count int) {
	if hasAVX2 && level != isa.Portable {
		return keepAwakeVector(&entries[0], &grid[sender], strips)
	}
	for i := range strips {
		for taps := strips[i].Taps; taps != 0; taps &= taps - 1 {
			k := bits.TrailingZeros32(taps)
			target := grid[sender+int(strips[i].Cell)+k]
			entries[count] = strips[i].Entries[k] + target
			count += int(target & Awake)
		}
	}
	return count
}
