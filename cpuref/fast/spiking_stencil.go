package fast

import (
	"slices"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/bitwords"
)

// route is a projection, or without noise all local projections of a layer as one.
type route struct {
	projections []*wiring.Projection
	// links is nil unless the projections are local. It is sorted by delay.
	links       []link
	top, bottom int        // Rows that the links can touch, margins included.
	collector   *collector // Nil unless there are links, and no noise.
}

// link is a tap as the distance in the ring from its source's cell in the present slot.
type link struct {
	offset int
	weight uint32
	delay  int32
}

func (p *plan) routesOf(l int) []route {
	var routes []route
	layer, merged := &p.Layers[l], -1
	for i := range layer.Outgoing {
		projection := &layer.Outgoing[i]
		if !p.Local(layer, projection) {
			routes = append(routes, route{projections: []*wiring.Projection{projection}})
			continue
		}
		if merged < 0 || p.Noise != nil {
			merged, routes = len(routes), append(routes, route{})
		}
		r := &routes[merged]
		r.projections = append(r.projections, projection)
		r.top, r.bottom = min(r.top, projection.Reach.Top-1), max(r.bottom, projection.Reach.Bottom+1)
		for _, tap := range projection.Taps {
			offset := int(tap.Delay)*p.slotCells + projection.Channel*p.planeCells + p.grid.Offset(l, projection, tap)
			r.links = append(r.links, link{offset, tap.Weight, tap.Delay})
		}
		slices.SortStableFunc(r.links, func(a, b link) int { return int(a.delay - b.delay) })
	}
	if merged >= 0 && p.Noise == nil {
		routes[merged].collector = p.collectorOf(l, &routes[merged])
	}
	return routes
}

// collectStencils delivers the stencils of the layers in which many neurons have fired, and
// reports whether others are left to scatter.
func (d *run[T]) collectStencils() (scatters bool) {
	for l, routes := range d.routes {
		for i := range routes {
			if d.collects(l, &routes[i]) {
				d.collect(l, routes[i].collector)
			} else if d.layers[l].count > 0 {
				scatters = true
			}
		}
	}
	return scatters
}

// scatter delivers spike by spike the events that are not collected and fall into a band.
func (d *run[T]) scatter(band int) {
	for l, patch := range d.grid.Patches {
		top, bottom := d.share(band, d.Layers[l].Height)
		for i := range d.routes[l] {
			r := &d.routes[l][i]
			if d.layers[l].count == 0 || d.collects(l, r) {
				continue
			}
			// From this link on, the delay passes the end of the ring.
			wrap, _ := slices.BinarySearchFunc(r.links, d.slots-d.slot, func(k link, delay int) int { return int(k.delay) - delay })
			for place := range bitwords.Ones(d.fired[patch.Origin/64:][:patch.Span/64]) {
				cell := patch.Origin + place
				whole := r.links != nil
				if whole && d.bands > 1 {
					_, y, _ := d.locate(l, cell)
					if y+r.bottom < top || y+r.top >= bottom {
						continue
					}
					whole = y+r.top >= top && y+r.bottom < bottom
				}
				at := d.slot*d.slotCells + cell
				switch {
				case !whole:
					for _, projection := range r.projections {
						d.deliverClipped(band, l, cell, projection)
					}
				case d.Noise == nil:
					addLinks(d.ring, at, r.links[:wrap])
					addLinks(d.ring, at-len(d.ring), r.links[wrap:])
				default:
					key := d.noiseKey(l, cell, r.projections[0])
					addNoisyLinks(d.ring, at, r.links[:wrap], 0, d.Noise, key)
					addNoisyLinks(d.ring, at-len(d.ring), r.links[wrap:], wrap, d.Noise, key)
				}
			}
		}
	}
}

func (d *run[T]) noiseKey(l, cell int, projection *wiring.Projection) wiring.NoiseKey {
	_, _, neuron := d.locate(l, cell)
	return wiring.NewNoiseKey(d.trial.Seed, d.trial.ID, d.step, neuron, projection.ID)
}

//go:noinline // On its own the loop keeps everything in registers.
func addLinks[T tpckernel.Cell](ring []T, at int, links []link) {
	for i := range links {
		ring[at+links[i].offset] += T(links[i].weight)
	}
}

//go:noinline
func addNoisyLinks[T tpckernel.Cell](ring []T, at int, links []link, firstTap int, noise *wiring.NoiseTable, key wiring.NoiseKey) {
	for i := range links {
		ring[at+links[i].offset] += T(noise.Apply(links[i].weight, key, firstTap+i))
	}
}

// deliverClipped tests each tap. It serves periodic projections, layers of different
// sizes, and spikes near the border of a band.
func (d *run[T]) deliverClipped(band, l, cell int, projection *wiring.Projection) {
	source, target, patch := &d.Layers[l], &d.Layers[projection.Target], d.grid.Patches[projection.Target]
	top, bottom := d.share(band, target.Height)
	centreX, centreY, _ := d.locate(l, cell)
	centreX, centreY = wiring.Centre(centreX, source.Width, target.Width), wiring.Centre(centreY, source.Height, target.Height)
	first, last := centreY+projection.Reach.Top, centreY+projection.Reach.Bottom
	if wraps := projection.Periodic && (first < 0 || last >= target.Height); !wraps && (last < top || first >= bottom) {
		return
	}
	var key wiring.NoiseKey
	if d.Noise != nil {
		key = d.noiseKey(l, cell, projection)
	}
	origin := d.firstSum(projection.Target, projection.Channel)
	for k, tap := range projection.Taps {
		x, y := centreX+int(tap.DX), centreY+int(tap.DY)
		if projection.Periodic {
			x, y = wiring.Wrapped(x, target.Width), wiring.Wrapped(y, target.Height)
		}
		if uint(x) >= uint(target.Width) || uint(y-top) >= uint(bottom-top) {
			continue
		}
		weight := tap.Weight
		if d.Noise != nil {
			weight = d.Noise.Apply(weight, key, k)
		}
		d.ring[wiring.Wrapped(d.slot+int(tap.Delay), d.slots)*d.slotCells+origin+y*patch.Stride+x] += T(weight)
	}
}

// resumeStencils adds what a spike of an earlier call brings from the first step on.
func (d *run[T]) resumeStencils(l int, spike wiring.Spike) {
	for _, p := range d.Layers[l].Outgoing {
		x, y := d.Centre(p.Link, int(spike.Neuron)-d.Layers[l].First)
		key := wiring.NewNoiseKey(d.trial.Seed, d.trial.ID, int(spike.Step), int(spike.Neuron), p.ID)
		for k, tap := range p.Taps {
			target, ok := d.Layers[p.Target].Reached(x, y, tap, p.Periodic)
			if due := int(spike.Step) + int(tap.Delay); ok && due >= d.span.First {
				if d.Noise != nil {
					tap.Weight = d.Noise.Apply(tap.Weight, key, k)
				}
				d.sums(due, p.Target, p.Channel)[d.cellOf(p.Target, target)] += T(tap.Weight)
			}
		}
	}
}
