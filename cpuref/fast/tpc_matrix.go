package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

const (
	// maxMatrixBytes keeps the matrices in the second level of cache.
	maxMatrixBytes = 512 << 10
	// maxMatrixSide lets a byte hold a coordinate, and puts nowhere beyond every tap's reach.
	maxMatrixSide = 128
	// nowhere is the row of the columns that pad a matrix.
	nowhere = math.MaxUint8
)

// codeTable is the part of a projection that one matrix can hold: a few of its delays,
// numbered from 1, in a strip of horizontal distances.
type codeTable struct {
	tpckernel.Table
	channel int
	delays  []int32 // By code − 1.
}

// codeTablesOf returns the tables of a small circuit of one layer whose rings count
// spikes and whose shapes are symmetric, and otherwise nil.
func codeTablesOf(t *wiring.Tables) (tables []codeTable) {
	layer := &t.Layers[0]
	if len(t.Layers) > 1 || max(layer.Width, layer.Height) > maxMatrixSide {
		return nil
	}
	for _, p := range layer.Outgoing {
		if !countsSymmetrically(p.Taps) {
			return nil
		}
		for left := 0; left <= p.Reach.Right; left += tpckernel.TableWidth {
			first := len(tables)
			for _, tap := range p.Taps {
				x, y := int(tap.DX)-left, int(tap.DY)
				if x < 0 || x >= tpckernel.TableWidth || y < 0 {
					continue
				}
				if len(tables) == first || !tables[len(tables)-1].takes(tap.Delay) {
					tables = append(tables, codeTable{Table: tpckernel.Table{Left: uint8(left)}, channel: p.Channel})
				}
				tables[len(tables)-1].add(x, y, tap.Delay)
			}
		}
	}
	return tables
}

// countsSymmetrically reports whether all weights are 1, and all taps have their mirror images.
func countsSymmetrically(taps []wiring.Tap) bool {
	present := make(map[wiring.Tap]bool, len(taps))
	for _, tap := range taps {
		present[tap] = true
	}
	return !slices.ContainsFunc(taps, func(tap wiring.Tap) bool {
		across, down := tap, tap
		across.DX, down.DY = -tap.DX, -tap.DY
		return tap.Weight != 1 || !present[across] || !present[down]
	})
}

func (c *codeTable) takes(delay int32) bool {
	return len(c.delays) < tpckernel.MaxCodes || slices.Contains(c.delays, delay)
}

// add enters a tap. They come in the order of their delays.
func (c *codeTable) add(x, y int, delay int32) {
	if !slices.Contains(c.delays, delay) {
		c.delays = append(c.delays, delay)
	}
	for len(c.Rows) <= y {
		c.Rows = append(c.Rows, make([][tpckernel.TableWidth]uint8, 2)...)
	}
	c.Rows[y][x] = uint8(len(c.delays))
}

// codeMatrices deliver spikes with vector instructions, for few neurons with equal
// weights. For each table they have a byte for each pair of awake neurons, the code of
// their delay; so a spike reaches a whole vector of targets at once.
type codeMatrices struct {
	width, size int
	codes       []uint8
	slots       [][]int32 // By table and code − 1: the offset in the ring.
	store       []uint64
	level       isa.Level
	// The ring is twice as long as the delays need, so that no event wraps round: when the
	// first half is used up, the second moves down.
	ring          []uint8
	at, slotCells int
}

// matricesServe reports whether counts and offsets fit their types, and matrices beat lists. A spike
// costs them about as much for each vector and delay as it costs lists for half a synapse.
func (s *sparseTrial) matricesServe(level isa.Level) bool {
	vectors, taps, outgoing := 0, 0, s.Layers[0].Outgoing
	for _, table := range s.codes {
		vectors += len(table.delays) * s.columns / tpckernel.Chunk
	}
	for i := range outgoing {
		taps += len(outgoing[i].Taps)
	}
	fits := s.SumBytes == 1 || len(outgoing)*len(s.set.Cells) <= math.MaxUint8
	fits = fits && s.Slots*s.Channels*s.columns <= math.MaxInt32
	bytes := len(s.codes) * len(s.set.Cells) * s.columns
	return level != isa.Portable && fits && bytes > 0 && bytes <= maxMatrixBytes && vectors <= taps
}

func (w *sheetWorker) buildMatrices() {
	s := &w.sparse
	m, patch := &s.matrices, s.Grid().Patches[0]
	m.level, m.at, m.slotCells = w.level, 0, s.Channels*s.columns
	m.ring = zeroed[uint8](&w.ring, 2*s.Slots*m.slotCells)
	m.width, m.size = s.columns, len(s.set.Cells)*s.columns
	store := stale[uint8](&m.store, 2*m.width+len(s.codes)*m.size)
	xs, ys := store[:m.width], store[m.width:2*m.width]
	for i, cell := range s.set.Cells {
		at, stride := uint32(int(cell)-patch.Origin), uint32(patch.Stride)
		xs[i], ys[i] = uint8(at%stride), uint8(at/stride)
	}
	for i := len(s.set.Cells); i < len(ys); i++ {
		ys[i] = nowhere
	}
	m.codes, m.slots = store[2*m.width:], slices.Grow(m.slots[:0], len(s.codes))[:len(s.codes)]
	for i := range s.codes {
		table, slots := &s.codes[i], m.slots[i][:0]
		tpckernel.Classify(w.level, m.codes[i*m.size:][:m.size], &table.Table, xs, ys)
		for _, delay := range table.delays {
			slots = append(slots, int32((int(delay)*s.Channels+table.channel)*m.width))
		}
		if len(slots)%2 == 1 {
			slots = append(slots, 0) // No code points here.
		}
		m.slots[i] = slots
	}
}

func (m *codeMatrices) arriving() []uint8 { return m.ring[m.at:] }

func (m *codeMatrices) send(spiking []int32) {
	for len(spiking) > 0 {
		n := min(len(spiking), tpckernel.MaxSpikes)
		for i, slots := range m.slots {
			tpckernel.Spread(m.level, m.ring[m.at:], m.codes[i*m.size:], m.width, spiking[:n], slots)
		}
		spiking = spiking[n:]
	}
	if m.at += m.slotCells; 2*m.at == len(m.ring) {
		copy(m.ring, m.ring[m.at:])
		clear(m.ring[m.at:])
		m.at = 0
	}
}
