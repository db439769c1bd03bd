package fast

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

const (
	// The lists of a trial may have leastListEntries, or listEntriesPerNeuron for each neuron
	// of a larger network. That is about the memory that simulating them all would take.
	leastListEntries     = 1 << 20
	listEntriesPerNeuron = 8
	mostRingBits         = 26
	block                = tpckernel.BlockEntries
)

func mostListEntries(t *wiring.Tables) int {
	return max(leastListEntries, listEntriesPerNeuron*t.Neurons)
}

// linkLists delivers spikes synapse by synapse, for any shapes, weights and layers. It
// lists for each awake neuron its synapses onto other awake neurons.
type linkLists struct {
	tpckernel.Lists
	strips []tpckernel.Strip // Of one layer, for this trial's ring.
	ring   []uint16          // A power of two of cells, and room for one slot beyond them.
	// The present slot starts at the cell at, and has slotCells.
	at, slotCells int
	level         isa.Level

	gridStore, blockStore []uint64
}

// stripsOf returns the taps of each layer, and the greatest weight. Their entries are those
// of a ring of one column with a shift of 16, since the number of columns differs from trial to trial.
func stripsOf(t *wiring.Tables) (strips [][]tpckernel.Strip, heaviest uint32) {
	strips = make([][]tpckernel.Strip, len(t.Layers))
	for l := range t.Layers {
		for _, p := range t.Layers[l].Outgoing {
			cellOf := func(tap wiring.Tap) int32 { return int32(t.Grid().Offset(l, &p, tap)) }
			var strip *tpckernel.Strip
			for _, tap := range slices.SortedFunc(slices.Values(p.Taps), func(a, b wiring.Tap) int { return cmp.Compare(cellOf(a), cellOf(b)) }) {
				if strip == nil || cellOf(tap) >= strip.Cell+block {
					strips[l] = append(strips[l], tpckernel.Strip{Cell: cellOf(tap)})
					strip = &strips[l][len(strips[l])-1]
				}
				k := cellOf(tap) - strip.Cell
				strip.Taps, heaviest = strip.Taps|1<<k, max(heaviest, tap.Weight)
				strip.Entries[k] = tpckernel.Entry(int(tap.Delay)*t.Channels+p.Channel)<<16 + tap.Weight
			}
		}
	}
	return strips, heaviest
}

// buildLists returns false if the lists would be too long, or an entry could not hold a synapse.
func (w *sheetWorker) buildLists() bool {
	s, lists := &w.sparse, &w.sparse.lists
	lists.level, lists.at, lists.slotCells = w.level, 0, s.Channels*s.columns
	ringBits := bits.Len(uint(max(s.Slots*lists.slotCells, tpckernel.Chunk) - 1))
	if lists.Shift = 32 - ringBits; s.Slots*s.Channels > math.MaxUint16 || ringBits > mostRingBits || bits.Len32(s.heaviest) > lists.Shift {
		return false
	}
	// The grid's margins keep each tap in range, and a strip may overhang the last one.
	grid := zeroed[tpckernel.Entry](&lists.gridStore, s.Grid().Cells+block)
	for _, layer := range s.layers {
		for i, cell := range layer.cells {
			grid[cell] = tpckernel.Entry(int(layer.first)+i)<<lists.Shift + tpckernel.Awake
		}
	}
	var padding [block]tpckernel.Entry // It adds 0, to cells far enough apart that the additions need not wait for each other.
	for i := range padding {
		padding[i] = tpckernel.Entry(4*i) << lists.Shift
	}
	entries, starts, longest, most := lists.Entries[:0], append(lists.Starts[:0], 0), 1, mostListEntries(s.Tables)
	for l, layer := range s.layers {
		strips := lists.widen(s.strips[l], s.columns)
		for i := range roundUp(len(layer.cells), tpckernel.Lanes) {
			// A suspect needs no list: its first spike ends the attempt.
			if len(strips) > 0 && i < len(layer.drive) && layer.drive[i] != 0 {
				start, room := len(entries), block*(len(strips)+1)
				entries = slices.Grow(entries, room)[:start+room]
				n := tpckernel.KeepAwake(w.level, entries[start:], grid, int(layer.cells[i]), strips)
				*(*[block]tpckernel.Entry)(entries[start+n:]) = padding
				entries, longest = entries[:start+roundUp(n, block)], max(longest, n)
			}
			if len(entries) > most {
				return false
			}
			starts = append(starts, int32(len(entries)))
		}
	}
	burstBlocks := roundUp(longest, block*tpckernel.Burst) / block
	lists.Entries, lists.Starts, lists.Bursts = entries, starts, burstBlocks/tpckernel.Burst
	lists.Blocks = stale[int32](&lists.blockStore, len(entries)/block+burstBlocks+tpckernel.Lookahead)
	lists.ring = zeroed[uint16](&w.ring, 1<<ringBits+lists.slotCells)
	return true
}

// widen returns strips for a ring of the given number of columns.
func (l *linkLists) widen(strips []tpckernel.Strip, columns int) []tpckernel.Strip {
	l.strips = append(l.strips[:0], strips...)
	slot := tpckernel.Entry(columns) << l.Shift
	for i := range l.strips {
		entries := &l.strips[i].Entries
		for k, entry := range entries {
			entries[k] = entry>>16*slot + entry&math.MaxUint16 - tpckernel.Awake
		}
	}
	return l.strips
}

// arriving implements [delivery]. The part of a slot that has wrapped round is moved behind the rest.
func (l *linkLists) arriving() []uint16 {
	cells := len(l.ring) - l.slotCells
	if wrapped := l.at + l.slotCells - cells; wrapped > 0 {
		copy(l.ring[cells:], l.ring[:wrapped])
		clear(l.ring[:wrapped])
	}
	return l.ring[l.at:]
}

func (l *linkLists) send(spiking []int32) {
	if len(spiking) > 0 {
		tpckernel.AddLists(l.level, l.ring, l.at, &l.Lists, spiking)
	}
	l.at = (l.at + l.slotCells) & (len(l.ring) - l.slotCells - 1)
}
