package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// extent is the first and the last x of a row that matter.
type extent struct{ left, right int32 }

// noExtent leaves room for adding a coordinate or subtracting another extent.
var noExtent = extent{math.MaxInt32 / 4, math.MinInt32 / 4}

func (e extent) with(x int32) extent { return extent{min(e.left, x), max(e.right, x)} }

// outline has for each row of a layer the extent of its awake neurons, and that of the driven
// ones. Only these send: a spike from any other ends the attempt.
type outline struct {
	awake, driven []extent
	ends          []int32 // Scratch space.
}

func (o *outline) trace(layer *packedLayer, patch wiring.Patch, height int) {
	o.awake, o.driven = slices.Grow(o.awake[:0], height)[:height], slices.Grow(o.driven[:0], height)[:height]
	o.ends = append(o.ends[:0], make([]int32, height)...)
	rows, rowStart, ends := wiring.RowsOf(patch.Stride), int32(patch.Origin), o.ends
	for i, cell := range layer.cells {
		ends[rows.Of(cell-rowStart)] = int32(i + 1)
	}
	first := int32(0)
	for y, end := range ends {
		awake, driven := noExtent, noExtent
		if last := end - 1; last >= 0 {
			awake = extent{layer.cells[first] - rowStart, layer.cells[last] - rowStart}
			for first <= last && layer.drive[first] == 0 {
				first++
			}
			for first <= last && layer.drive[last] == 0 {
				last--
			}
			if first <= last {
				driven = extent{layer.cells[first] - rowStart, layer.cells[last] - rowStart}
			}
			first = end
		}
		o.awake[y], o.driven[y], rowStart = awake, driven, rowStart+int32(patch.Stride)
	}
}

// fit returns a canvas for the outlines of its layers. Its rows lie as close as they can without a tap
// wrapping round from a driven neuron onto an awake one in the next row or the one before.
func (size *layerSize) fit(outlines []outline) (corner, stride, cells int) {
	all := noExtent
	for _, l := range size.layers {
		for _, row := range outlines[l].awake {
			all = extent{min(all.left, row.left), max(all.right, row.right)}
		}
	}
	if all == noExtent {
		return 0, 0, 0
	}
	width := all.right - all.left + 1
	least := width
	for _, taps := range size.rows {
		if width+taps.farthest() <= least {
			break
		}
		// From this stride on no tap wraps round twice.
		least = max(least, (width+taps.farthest()+1)/2)
		senders, receivers := outlines[taps.source].driven, outlines[taps.target].awake
		if width+taps.right > least {
			least = max(least, overhang(senders, receivers, taps.dy+1)+taps.right+1)
		}
		if width-taps.left > least {
			least = max(least, overhang(receivers, senders, 1-taps.dy)-taps.left+1)
		}
	}
	stride = int(least)
	corner, end := math.MaxInt, 0
	for _, l := range size.layers {
		for y, row := range outlines[l].awake {
			if row != noExtent {
				corner, end = min(corner, y*stride+int(row.left)), max(end, y*stride+int(row.right)+1)
			}
		}
	}
	return corner, stride, end - corner
}

// overhang returns how far at most a row of a ends to the right of where b starts, so many rows down.
func overhang(a, b []extent, down int) int32 {
	most := noExtent.right
	a, b = a[min(len(a), max(0, -down)):], b[min(len(b), max(0, down)):]
	for y := range min(len(a), len(b)) {
		most = max(most, a[y].right-b[y].left)
	}
	return most
}
