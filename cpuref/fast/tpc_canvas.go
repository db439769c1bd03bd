package fast

import (
	"slices"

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

// picturesServe lays the pictures out if they would be the fastest way. Only x86 has kernels for them.
func (s *sparseTrial) picturesServe(level isa.Level) bool {
	if level != isa.AVX2 && level != isa.AVX512 {
		return false
	}
	s.picturePlan = wiring.Derived(s.Tables, picturePlanOf)
	return s.picturePlan != nil && s.layOutPictures() && s.picturesPay()
}

// layOutPictures places the pictures, and returns false if they are too large.
func (s *sparseTrial) layOutPictures() bool {
	p := &s.pictures
	p.canvases = append(p.canvases[:0], make([]canvas, len(s.layers))...)
	p.outlines = slices.Grow(p.outlines[:0], len(s.layers))[:len(s.layers)]
	bytes := 0
	for i := range s.sizes {
		size := &s.sizes[i]
		for _, l := range size.layers {
			p.outlines[l].trace(&s.layers[l], s.Grid().Patches[l], s.Layers[l].Height)
		}
		corner, stride, cells := size.fit(p.outlines)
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

// picturesPay compares rough costs in processor cycles. A tap costs pictures about one for each
// vector and step. It costs lists about two for each awake sender, and two more for each spike
// that finds an awake target; the paper's neuron fires about once in 20 ms.
func (s *sparseTrial) picturesPay() bool {
	const spikesPerMS, crowding = 0.05, 3 // A figure's neurons lie closer together than chance would put them.
	var pictures, lists float64
	for _, set := range s.tapSets {
		pictures += float64(s.Steps*set.recipe.cost) * float64(s.pictures.canvases[set.source].Quarter/tpckernel.PictureVector)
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
