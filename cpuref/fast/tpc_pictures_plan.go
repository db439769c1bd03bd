package fast

import (
	"maps"
	"slices"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// picturePlan is what the pictures of all trials of a circuit share.
type picturePlan struct {
	tapSets     []tapSet
	inflows     []inflow // By channel and then by layer.
	firstOfSize []int    // For each layer, the first of its size.
}

// tapSet is taps from one layer that have one weight in a projection. Projections of one
// shape share it, so that its spikes are counted once for all their targets.
type tapSet struct {
	source int
	taps   []wiring.Tap // Without weights.
}

// inflow is what reaches one channel of a layer.
type inflow struct {
	layer, channel int
	sets           []int // Among the tapSets.
	weights        []uint16
}

// picturePlanOf returns nil if a layer gets too many sets of taps.
func picturePlanOf(t *wiring.Tables) *picturePlan {
	p := &picturePlan{inflows: make([]inflow, t.Channels*len(t.Layers))}
	for l, layer := range t.Layers {
		p.firstOfSize = append(p.firstOfSize, slices.IndexFunc(t.Layers, func(other wiring.Layer) bool { return other.Width == layer.Width && other.Height == layer.Height }))
		for _, projection := range layer.Outgoing {
			in, byWeight := &p.inflows[projection.Channel*len(t.Layers)+projection.Target], map[uint32][]wiring.Tap{}
			in.layer, in.channel = projection.Target, projection.Channel
			for _, tap := range projection.Taps {
				byWeight[tap.Weight] = append(byWeight[tap.Weight], wiring.Tap{DX: tap.DX, DY: tap.DY, Delay: tap.Delay})
			}
			for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
				for taps := range slices.Chunk(byWeight[weight], tpckernel.MaxOffsets) {
					if len(in.sets) == tpckernel.MaxWeights {
						return nil
					}
					in.sets, in.weights = append(in.sets, p.share(tapSet{l, taps})), append(in.weights, uint16(weight))
				}
			}
		}
	}
	return p
}

// share returns the index of a set, which it adds if it is new.
func (p *picturePlan) share(set tapSet) int {
	for i, other := range p.tapSets {
		if other.source == set.source && slices.Equal(other.taps, set.taps) {
			return i
		}
	}
	p.tapSets = append(p.tapSets, set)
	return len(p.tapSets) - 1
}
