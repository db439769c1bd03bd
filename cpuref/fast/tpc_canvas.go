package fast

import (
	"math"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// maxPictureBytes bounds the ring of pictures, so that a dot can hold an offset in it.
const maxPictureBytes = 1 << 24

// canvas is the part of a layer that its pictures show: its cells from a corner on, row after
// row. Layers of one size show the same part, so that a tap between them is a fixed offset.
type canvas struct {
	corner, stride int32 // The first cell, counted along rows of stride cells.
	tpckernel.Frame
	firstWindow, endWindow int32
}

// extent is the first and the last x of a row that matter.
type extent struct{ left, right int32 }

// noExtent leaves room for adding a coordinate or subtracting another extent.
var noExtent = extent{math.MaxInt32 / 4, math.MinInt32 / 4}

func (e extent) with(x int32) extent { return extent{min(e.left, x), max(e.right, x)} }

// picturesServe lays the pictures out if they would be the fastest way. Only x86 has kernels for them.
func (s *sparseTrial) picturesServe(level isa.Level) bool {
	return s.picturePlan != nil && (level == isa.AVX2 || level == isa.AVX512) && s.layOutPictures() && s.picturesPay()
}

// layOutPictures places the pictures, and returns false if they are too large.
func (s *sparseTrial) layOutPictures() bool {
	p := &s.pictures
	p.canvases = append(p.canvases[:0], make([]canvas, len(s.layers))...)
	bytes := 0
	for i := range s.sizes {
		size := &s.sizes[i]
		corner, stride, cells := fit(s.outline(size), size)
		quarter := roundUp(cells, tpckernel.Fields*tpckernel.PictureVector) / tpckernel.Fields
		for _, l := range size.layers {
			if len(s.layers[l].cells) == 0 {
				continue
			}
			reach := s.reaches[l]
			before, after := roundUp(reach.Bottom*stride+reach.Right, tpckernel.PictureVector), roundUp(-reach.Top*stride-reach.Left, tpckernel.PictureVector)
			frame := tpckernel.Frame{Start: int32(bytes + before), Quarter: int32(quarter), Before: int32(before), After: int32(after)}
			p.canvases[l] = canvas{corner: int32(corner), stride: int32(stride), Frame: frame}
			if bytes += before + quarter + after; bytes*s.Slots > maxPictureBytes {
				return false
			}
		}
	}
	p.slotBytes = bytes
	return true
}

// outline returns for each row the extent of the awake neurons in all layers of a size.
func (s *sparseTrial) outline(size *layerSize) []extent {
	outline := s.pictures.outline[:0]
	for range s.Layers[size.layers[0]].Height {
		outline = append(outline, noExtent)
	}
	s.pictures.outline = outline
	for _, l := range size.layers {
		patch := s.Grid().Patches[l]
		rows, origin, stride := wiring.RowsOf(patch.Stride), int32(patch.Origin), int32(patch.Stride)
		for _, cell := range s.layers[l].cells {
			y := rows.Of(cell - origin)
			outline[y] = outline[y].with(cell - origin - stride*y)
		}
	}
	return outline
}

// fit returns a canvas for an outline. Its rows lie as close as they can without a tap
// wrapping round from an awake neuron onto one in the next row or the one before.
func fit(outline []extent, size *layerSize) (corner, stride, cells int) {
	top, bottom, all := len(outline), 0, noExtent
	for y, row := range outline {
		if row != noExtent {
			top, bottom, all = min(top, y), y, all.with(row.left).with(row.right)
		}
	}
	if top > bottom {
		return 0, 0, 0
	}
	// From this stride on rows do not overlap, and no tap wraps round twice.
	width := all.right - all.left + 1
	least := max(width, (width+size.widest+1)/2)
	for y := top; y <= bottom; y++ {
		for _, taps := range size.rows {
			if below := y + taps.dy + 1; below >= top && below <= bottom {
				least = max(least, outline[y].right+taps.right-outline[below].left+1)
			}
			if above := y + taps.dy - 1; above >= top && above <= bottom {
				least = max(least, outline[above].right-outline[y].left-taps.left+1)
			}
		}
	}
	stride = int(least)
	corner = top*stride + int(outline[top].left)
	return corner, stride, bottom*stride + int(outline[bottom].right) + 1 - corner
}

// picturesPay compares rough costs in processor cycles. A tap costs pictures about one for each
// vector and step. It costs lists about two for each awake sender, and two more for each spike
// that finds an awake target; the paper's neuron fires about once in 20 ms.
func (s *sparseTrial) picturesPay() bool {
	const spikesPerMS, crowding = 0.05, 3 // A figure's neurons lie closer together than chance would put them.
	var pictures, lists float64
	for i, set := range s.tapSets {
		pictures += float64(s.Steps*s.recipes[i].cost()) * float64(s.pictures.canvases[set.source].Quarter/tpckernel.PictureVector)
	}
	for _, in := range s.inflows {
		share := crowding * float64(len(s.layers[in.layer].cells)) / max(1, float64(tpckernel.Fields*s.pictures.canvases[in.layer].Quarter))
		for _, term := range in.terms {
			set := &s.tapSets[term.set]
			lists += 2 * float64(len(set.taps)*len(s.layers[set.source].cells)) * (1 + float64(s.Steps)*s.DT*spikesPerMS*min(1, share))
		}
	}
	return 0 < pictures && pictures < lists
}
