package wiring

import (
	"math"
	"math/bits"
)

// GridAlignment is the number of cells to which layers are aligned: one word of spike bits.
const GridAlignment = 64

// Grid lays the layers out in one array of cells, with margins wide enough that a
// tap of a local projection is a fixed offset in that array. What falls off a layer
// lands in a margin, so delivering a spike needs no test of the edges.
type Grid struct {
	Cells   int // A multiple of GridAlignment.
	Patches []Patch
	// Reach bounds the distance in cells that a local tap spans within one layer.
	Reach int
}

// Patch is a layer's place in a grid. Layers of one size have the same Stride.
type Patch struct {
	Origin int // The cell of neuron (0, 0); aligned.
	Stride int // Cells from one row to the next.
	Span   int // Cells from Origin that cover all rows; aligned.
}

// Rows tells the row of an index by a multiplication, which is faster than dividing.
type Rows struct{ reciprocal uint64 }

// RowsOf returns the rows of a positive length below 2³¹.
func RowsOf(length int) Rows { return Rows{math.MaxUint64 / uint64(length)} }

// Of returns index/length, for an index that is not negative.
func (r Rows) Of(index int32) int32 {
	row, _ := bits.Mul64(r.reciprocal, uint64(index)+1)
	return int32(row)
}

// Local reports whether a projection is open and joins layers of one size.
func (t *Tables) Local(source *Layer, p *Projection) bool {
	target := &t.Layers[p.Target]
	return !p.Periodic && source.Width == target.Width && source.Height == target.Height
}

// Grid returns the circuit's grid.
func (t *Tables) Grid() *Grid { return Derived(t, newGrid) }

// Offset returns the distance in cells from a neuron of the source layer to the
// target of a tap of a local projection.
func (g *Grid) Offset(source int, p *Projection, tap Tap) int {
	from, to := g.Patches[source], g.Patches[p.Target]
	return to.Origin - from.Origin + int(tap.DY)*to.Stride + int(tap.DX)
}

func newGrid(t *Tables) *Grid {
	reach := map[[2]int]Box{} // By size of layer.
	for l := range t.Layers {
		layer := &t.Layers[l]
		size := [2]int{layer.Width, layer.Height}
		for _, p := range layer.Outgoing {
			if t.Local(layer, &p) {
				reach[size] = reach[size].Union(p.Reach)
			}
		}
	}
	align := func(cells int) int { return (cells + GridAlignment - 1) / GridAlignment * GridAlignment }
	g, end, spill := new(Grid), 0, 0 // Spill is how far the last layer's taps reach past its end.
	for _, layer := range t.Layers {
		box := reach[[2]int{layer.Width, layer.Height}]
		patch := Patch{Stride: layer.Width + max(-box.Left, box.Right)}
		patch.Origin = align(end + max(spill, -box.Top*patch.Stride-box.Left))
		patch.Span = align(layer.Height * patch.Stride)
		end, spill = patch.Origin+patch.Span, box.Bottom*patch.Stride+box.Right
		g.Reach = max(g.Reach, spill, -box.Top*patch.Stride-box.Left)
		g.Patches = append(g.Patches, patch)
	}
	g.Cells = align(end + spill + 1)
	return g
}
