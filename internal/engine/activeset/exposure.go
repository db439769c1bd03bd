package activeset

import (
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// collectedCells is about the number of cells for which collecting a tap costs as much as
// adding it for one driven neuron.
const collectedCells = 64

// bundle is a projection's taps of one weight.
type bundle struct {
	source, target int
	weight         uint32
	offsets        []int32 // In the grid, from a sender to its target.
	senders        []int32 // In the picture of the driven cells: the one that reaches the target's first cell.
}

// addBundles takes an excitatory projection.
func (p *Proof) addBundles(source int, projection *wiring.Projection) {
	open, heaviest := map[uint32]int{}, uint32(0)
	for _, tap := range projection.Taps {
		i, ok := open[tap.Weight]
		if !ok || len(p.bundles[i].offsets) == tpckernel.MaxOffsets {
			i, open[tap.Weight] = len(p.bundles), len(p.bundles)
			p.bundles = append(p.bundles, bundle{source: source, target: projection.Target, weight: tap.Weight})
		}
		b, offset := &p.bundles[i], p.grid.Offset(source, projection, tap)
		b.offsets = append(b.offsets, int32(offset))
		b.senders = append(b.senders, int32(p.grid.Reach+p.grid.Patches[b.target].Origin-offset))
		heaviest = max(heaviest, tap.Weight)
	}
	p.heaviest += float64(heaviest)
}

// expose sums for each cell the weights from the set's neurons. Each tap is added for each
// of them or, if they are many, as a shifted picture of them all.
func (s *Set) expose(p *Proof) {
	s.exposures = append(s.exposures[:0], make([]uint32, p.grid.Cells)...)
	s.driven = append(s.driven[:0], make([]uint8, p.grid.Cells+2*p.grid.Reach)...)
	for _, cell := range s.Cells {
		s.driven[p.grid.Reach+int(cell)] = 1
	}
	for i := range p.bundles {
		b := &p.bundles[i]
		start, end := s.Layer(b.source)
		// Weighting a bundle's counts costs about as much as eight taps.
		if patch := p.grid.Patches[b.target]; s.Level != isa.Portable && (end-start)*len(b.offsets) > patch.Span/collectedCells*(len(b.offsets)+8) {
			tpckernel.Collect(s.Level, s.exposures[patch.Origin:][:patch.Span], s.driven, b.senders, b.weight)
			continue
		}
		for _, cell := range s.Cells[start:end] {
			for _, offset := range b.offsets {
				s.exposures[cell+offset] += b.weight
			}
		}
	}
}
