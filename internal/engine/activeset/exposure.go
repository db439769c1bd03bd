package activeset

import (
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// collectedCells is about the number of cells for which collecting a tap costs as much as
// adding it for one driven neuron.
const collectedCells = 64

// bundle is excitatory taps with one target layer and one weight.
type bundle struct {
	bundleKey
	sources []tapRun
	senders []int32 // For each tap, the cell from which it reaches the target's first, plus the grid's Reach.
}

// tapRun is so many taps in a row from one layer.
type tapRun struct{ layer, taps int }

type bundleKey struct {
	target int
	weight uint32
}

// addBundles takes an excitatory projection. Open has the bundles that are being filled.
func (p *Proof) addBundles(source int, projection *wiring.Projection, open map[bundleKey]int) {
	var heaviest uint32
	for _, tap := range projection.Taps {
		key := bundleKey{projection.Target, tap.Weight}
		i, ok := open[key]
		if !ok || len(p.bundles[i].senders) == tpckernel.MaxOffsets {
			i, open[key] = len(p.bundles), len(p.bundles)
			p.bundles = append(p.bundles, bundle{bundleKey: key})
		}
		b, sender := &p.bundles[i], p.grid.Patches[key.target].Origin-p.grid.Offset(source, projection, tap)
		if len(b.sources) == 0 || b.sources[len(b.sources)-1].layer != source {
			b.sources = append(b.sources, tapRun{layer: source})
		}
		b.sources[len(b.sources)-1].taps++
		b.senders = append(b.senders, int32(p.grid.Reach+sender))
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
		patch, events := p.grid.Patches[b.target], 0
		for _, source := range b.sources {
			events += source.taps * len(s.cellsOf(source.layer))
		}
		// Weighting a bundle's counts costs about as much as eight taps.
		if s.Level != isa.Portable && events > patch.Span/collectedCells*(len(b.senders)+8) {
			tpckernel.Collect(s.Level, s.exposures[patch.Origin:][:patch.Span], s.driven, b.senders, b.weight)
			continue
		}
		exposures, senders, weight, first := s.exposures, b.senders, b.weight, int32(patch.Origin+p.grid.Reach)
		for _, source := range b.sources {
			for _, cell := range s.cellsOf(source.layer) {
				for _, sender := range senders[:source.taps] {
					exposures[cell+first-sender] += weight
				}
			}
			senders = senders[source.taps:]
		}
	}
}
