package tpckernel

import (
	"math"
	"math/bits"

	"github.com/striate-sim/striate/internal/base/isa"
)

// Placing leads from a layer's cells in a grid to their places on a canvas, whose rows are shorter.
type Placing struct {
	Origin, Stride int32 // Of the layer in the grid, which has fewer than 2³⁰ cells.
	Cut, Corner    int32 // The cells that each row loses, and those that are then left before the canvas.
	Start, Quarter int32 // Of the Frame.

	reciprocal, shift uint32 // For the assembly: a product with the one, shifted right by the other, is a quotient by Stride.
}

// Place gives each cell its place and its dot.
func (p *Placing) Place(level isa.Level, dots []uint32, places, cells []int32) {
	done := 0
	if hasAVX2 && level != isa.Portable && len(cells) >= 8 {
		done = len(cells) &^ 7
		p.shift = 30 + uint32(bits.Len32(uint32(p.Stride)))
		p.reciprocal = uint32(1<<p.shift/uint64(p.Stride) + 1)
		placeVector(p, &dots[:done][0], &places[:done][0], cells[:done])
	}
	for i := done; i < len(cells); i++ {
		at := cells[i] - p.Origin
		at -= p.Cut*(at/p.Stride) + p.Corner
		field := at / p.Quarter
		places[i], dots[i] = at, uint32(p.Start+at-field*p.Quarter)<<8|1<<(2*field&7)
	}
}

// Cover fills as few windows as it can with the rising places of at least one column, from the first
// on, and returns their number. It overwrites WindowCells places beyond the last.
func Cover(level isa.Level, windows []Window, places []int32, first int32) (count int) {
	beyond := places[len(places):][:WindowCells]
	for i := range beyond {
		beyond[i] = math.MaxInt32
	}
	_ = windows[min(len(places)-1, int(places[len(places)-1]/WindowCells))]
	if hasAVX2 && level != isa.Portable {
		return windowsVector(&windows[0], places, first)
	}
	for i := 0; i < len(places); count++ {
		w := &windows[count]
		w.Cell, w.Column = places[i], first+int32(i)
		for k, at := range places[i:][:WindowCells] {
			if w.Order[k] = [2]uint8{Unused, Unused}; at-w.Cell < WindowCells {
				w.Order[k][0] = uint8(at - w.Cell)
				i++
			}
		}
	}
	return count
}
