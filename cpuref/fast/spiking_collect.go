package fast

import (
	"encoding/binary"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

const (
	// tileWords is the words of spikes that all bundles take in turn, so that their part of
	// the picture stays in the first level of cache.
	tileWords = 128
	// cachedRingBytes is about the largest ring that scattered additions find in the cache.
	cachedRingBytes = 4 << 20
)

// collector delivers a step in which many neurons of a layer fire. Instead of adding a
// stencil for each spike, it adds a shifted picture of all the spikes for each tap, a
// vector at a time. So a step's cost has a ceiling, even under runaway firing.
type collector struct {
	bundles []bundle
	// enough is the number of spikes from which collecting is the faster way.
	enough int
}

// bundle is taps with one target, channel, delay and weight.
type bundle struct {
	bundleKey
	offsets []int32 // In the picture, of the sender that reaches the target's first cell.
}

type bundleKey struct {
	target, channel, delay int
	weight                 uint32
}

// collectorOf returns the collector for a route of local, noiseless projections.
func (p *plan) collectorOf(l int, r *route) *collector {
	c, open, patch := new(collector), map[bundleKey]int{}, p.grid.Patches[l]
	for _, projection := range r.projections {
		for _, tap := range projection.Taps {
			key := bundleKey{projection.Target, projection.Channel, int(tap.Delay), tap.Weight}
			i, ok := open[key]
			if !ok || len(c.bundles[i].offsets) == tpckernel.MaxOffsets {
				i, open[key] = len(c.bundles), len(c.bundles)
				c.bundles = append(c.bundles, bundle{bundleKey: key})
			}
			c.bundles[i].offsets = append(c.bundles[i].offsets, int32(p.grid.Reach-int(tap.DY)*patch.Stride-int(tap.DX)))
		}
	}
	// A vector for a tap costs about half as much as one synapse of a spike, and so does
	// each of the four or so that a bundle adds for each byte of a cell.
	vectors := float64(patch.Span/tpckernel.Chunk) * float64(len(r.links)+4*len(c.bundles)*p.sumBytes)
	synapses := float64(len(r.links))
	if float64(p.slots)*float64(p.slotCells*p.sumBytes) > cachedRingBytes {
		synapses *= 4 // Each then waits for memory, while the vectors stream.
	}
	c.enough = 1 + int(vectors/2/synapses)
	return c
}

// collects reports whether a route is collected in this step.
func (d *run[T]) collects(l int, r *route) bool {
	return r.collector != nil && d.layers[l].count >= r.collector.enough && d.level != isa.Portable
}

// bitBytes[b] has the bits of b, one in each byte.
var bitBytes = func() (table [256]uint64) {
	for b := range table {
		for bit := range 8 {
			table[b] |= uint64(b>>bit&1) << (8 * bit)
		}
	}
	return table
}()

// collect adds the events of a layer's spikes to the ring.
func (d *run[T]) collect(l int, c *collector) {
	patch, margin := d.grid.Patches[l], d.grid.Reach // Every shift stays within a margin of zeros.
	picture := stale[uint8](&d.worker.picture, patch.Span+2*margin)
	clear(picture[:margin])
	clear(picture[margin+patch.Span:])
	for i, word := range d.fired[patch.Origin/64:][:patch.Span/64] {
		cells := (*[64]uint8)(picture[margin+64*i:])
		for b := 0; b < 64; b += 8 {
			binary.LittleEndian.PutUint64(cells[b:], bitBytes[uint8(word>>b)])
		}
	}
	d.team.Do(func(band int) {
		for from, to := d.share(band, patch.Span/64); from < to; from += tileWords {
			for i := range c.bundles {
				b := &c.bundles[i]
				plane := d.ring[wiring.Wrapped(d.slot+b.delay, d.slots)*d.slotCells+d.firstSum(b.target, b.channel):]
				tpckernel.Collect(d.level, plane[64*from:64*min(to, from+tileWords)], picture[64*from:], b.offsets, b.weight)
			}
		}
	})
}
