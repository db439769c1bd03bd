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
	// ringSteps is the least number of steps that the matrices' ring takes before it is used up.
	ringSteps = 34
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
	if len(t.Layers) > 1 || max(layer.Width, layer.Height) > tpckernel.MaxSide {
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
		c.Rows = append(c.Rows, make([][tpckernel.TableWidth]uint8, tpckernel.BandRows)...)
	}
	c.Rows[y][x] = uint8(len(c.delays))
}

// codeMatrices deliver spikes with vector instructions, for few neurons with equal
// weights. For each table they have a byte for each pair of awake neurons, the code of
// their delay; so a spike reaches a whole vector of targets at once.
type codeMatrices struct {
	tpckernel.MatrixRing
	store []uint64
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
	fits = fits && (2*s.Slots+ringSteps)*s.Channels*s.columns <= math.MaxInt32
	bytes := len(s.codes) * len(s.set.Cells) * s.columns
	return level != isa.Portable && fits && bytes > 0 && bytes <= maxMatrixBytes && vectors <= taps
}

func (w *sheetWorker) buildMatrices() {
	s := &w.sparse
	m, patch := &s.matrices, s.Grid().Patches[0]
	m.Width, m.At, m.SlotCells, m.Reach = s.columns, 0, s.Channels*s.columns, s.Slots*s.Channels*s.columns
	m.Cells = zeroed[uint8](&w.ring, m.Reach+max(m.Reach, ringSteps*m.SlotCells))
	size := len(s.set.Cells) * m.Width
	store := stale[uint8](&m.store, 2*m.Width+len(s.codes)*size)
	xs, ys, codes := store[:m.Width], store[m.Width:2*m.Width], store[2*m.Width:]
	locate(xs, ys, s.set.Cells, patch)
	m.Matrices = slices.Grow(m.Matrices[:0], len(s.codes))[:len(s.codes)]
	for i := range s.codes {
		table, matrix := &s.codes[i], &m.Matrices[i]
		matrix.Codes, matrix.Slots = codes[i*size:][:size], matrix.Slots[:0]
		tpckernel.Classify(w.level, matrix.Codes, &table.Table, xs, ys)
		for _, delay := range table.delays {
			matrix.Slots = append(matrix.Slots, int32((int(delay)*s.Channels+table.channel)*m.Width))
		}
	}
}

// locate sets the coordinates of some cells, and puts the other columns nowhere.
func locate(xs, ys []uint8, cells []int32, patch wiring.Patch) {
	for i := len(cells); i < len(ys); i++ {
		ys[i] = tpckernel.Nowhere
	}
	rows, origin, stride := wiring.RowsOf(patch.Stride), int32(patch.Origin), int32(patch.Stride)
	xs, ys = xs[:len(cells)], ys[:len(cells)]
	for i, cell := range cells {
		y := rows.Of(cell - origin)
		xs[i], ys[i] = uint8(cell-origin-y*stride), uint8(y)
	}
}
