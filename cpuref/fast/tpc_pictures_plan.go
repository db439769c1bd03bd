package fast

import (
	"maps"
	"slices"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// picturePlan is what the pictures of all trials of a circuit share.
type picturePlan struct {
	tapSets []tapSet
	inflows []inflow // By channel and then by layer.
	sizes   []layerSize
	reaches []wiring.Box // By layer, of its recipes.
}

// layerSize is the layers of one width and height, and the shape of all their taps.
type layerSize struct {
	layers []int
	rows   []tapRow // Those that reach farthest come first.
}

// tapRow is the extent of the taps from one layer to another that have one dy.
type tapRow struct {
	extent
	source, target, dy int
}

// farthest returns the greatest |dx|.
func (r tapRow) farthest() int32 { return max(r.right, -r.left) }

// tapSet is taps from one layer that have one weight in a projection. Projections of one
// shape share it, so that its spikes are counted once for all their targets.
type tapSet struct {
	source int
	taps   []wiring.Tap // Without weights.
	recipe recipe
}

// inflow is what reaches one channel of a layer.
type inflow struct {
	layer, channel int
	terms          []inflowTerm // A weight that stands alone comes first.
}

type inflowTerm struct {
	set    int // Among the tapSets.
	weight uint16
}

// picturePlanOf returns nil if a layer gets too many sets of taps.
func picturePlanOf(t *wiring.Tables) *picturePlan {
	p := &picturePlan{inflows: make([]inflow, t.Channels*len(t.Layers))}
	for l, layer := range t.Layers {
		p.addShape(t, l)
		for _, projection := range layer.Outgoing {
			in, byWeight := &p.inflows[projection.Channel*len(t.Layers)+projection.Target], map[uint32][]wiring.Tap{}
			in.layer, in.channel = projection.Target, projection.Channel
			for _, tap := range projection.Taps {
				byWeight[tap.Weight] = append(byWeight[tap.Weight], wiring.Tap{DX: tap.DX, DY: tap.DY, Delay: tap.Delay})
			}
			for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
				for taps := range slices.Chunk(byWeight[weight], tpckernel.MaxOffsets) {
					if len(in.terms) == tpckernel.MaxWeights {
						return nil
					}
					in.terms = append(in.terms, inflowTerm{p.share(l, taps), uint16(weight)})
				}
			}
		}
	}
	for _, in := range p.inflows {
		uses := map[uint16]int{}
		for _, term := range in.terms {
			uses[term.weight]++
		}
		slices.SortStableFunc(in.terms, func(a, b inflowTerm) int { return uses[a.weight] - uses[b.weight] })
	}
	p.reaches = make([]wiring.Box, len(t.Layers))
	for _, set := range p.tapSets {
		p.reaches[set.source] = p.reaches[set.source].Union(set.recipe.reach())
	}
	return p
}

// addShape notes a layer's size and the reach of its taps.
func (p *picturePlan) addShape(t *wiring.Tables, l int) {
	layer := &t.Layers[l]
	i := slices.IndexFunc(p.sizes, func(s layerSize) bool {
		return t.Layers[s.layers[0]].Width == layer.Width && t.Layers[s.layers[0]].Height == layer.Height
	})
	if i < 0 {
		i, p.sizes = len(p.sizes), append(p.sizes, layerSize{})
	}
	size := &p.sizes[i]
	for _, projection := range layer.Outgoing {
		byRow := map[int32]extent{}
		for _, tap := range projection.Taps {
			row, ok := byRow[tap.DY]
			if !ok {
				row = noExtent
			}
			byRow[tap.DY] = row.with(tap.DX)
		}
		for _, dy := range slices.Sorted(maps.Keys(byRow)) {
			size.rows = append(size.rows, tapRow{byRow[dy], l, projection.Target, int(dy)})
		}
	}
	slices.SortStableFunc(size.rows, func(a, b tapRow) int { return int(b.farthest() - a.farthest()) })
	size.layers = append(size.layers, l)
}

// share returns the index of a set, which it adds if it is new.
func (p *picturePlan) share(source int, taps []wiring.Tap) int {
	for i, other := range p.tapSets {
		if other.source == source && slices.Equal(other.taps, taps) {
			return i
		}
	}
	p.tapSets = append(p.tapSets, tapSet{source, taps, recipeFor(taps)})
	return len(p.tapSets) - 1
}
