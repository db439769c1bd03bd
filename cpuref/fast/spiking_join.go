package fast

import (
	"cmp"
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// mostJoined bounds the synapses of a joined part, which is a copy and has no queues.
const mostJoined = leastQueuedSynapses - 1

// family is parts that can be delivered as one, in the order of their sums.
type family struct {
	parts    []*listedPart
	synapses int
}

// joinSmall makes one part of those that add one weight from one layer, as far as 16 bits reach all
// their sums. With few spikes in a step, what each part costs counts for more than its events.
func (p *plan) joinSmall(parts []*listedPart) (joined []*listedPart) {
	slices.SortStableFunc(parts, func(a, b *listedPart) int { return p.startOf(a) - p.startOf(b) })
	var families []family
	for _, part := range parts {
		if p.Noise != nil || part.Weights != nil || len(part.Narrow) == 0 || part.Len() >= mostJoined { // Each projection has its own noise.
			joined = append(joined, part)
			continue
		}
		last := p.startOf(part) + int(slices.Max(part.Narrow))
		i := slices.IndexFunc(families, func(f family) bool {
			head := f.parts[0]
			return head.Source == part.Source && head.Weight == part.Weight && f.synapses+part.Len() <= mostJoined && last-p.startOf(head) <= math.MaxUint16
		})
		if i < 0 {
			i, families = len(families), append(families, family{})
		}
		families[i] = family{append(families[i].parts, part), families[i].synapses + part.Len()}
	}
	for _, f := range families {
		joined = append(joined, p.join(f))
	}
	return joined
}

// startOf returns the sum in a slot from which a part's targets are counted.
func (p *plan) startOf(part *listedPart) int {
	return p.firstSum(part.Target, part.Channel) + part.first
}

// join returns a family's first part with the synapses of the others, whose targets may lie beyond its layer or channel.
func (p *plan) join(f family) *listedPart {
	head := f.parts[0]
	if len(f.parts) == 1 {
		return head
	}
	all := &wiring.Listed{Link: head.Link, Weight: head.Weight, Rows: make([]uint32, 1, len(head.Rows)), Narrow: make([]uint16, 0, f.synapses)}
	type piece struct {
		delay   int32
		shift   uint16
		targets []uint16
	}
	var row []piece
	for source := range len(head.Rows) - 1 {
		row = row[:0]
		for _, part := range f.parts {
			for g := part.Rows[source]; g < part.Rows[source+1]; g++ {
				row = append(row, piece{part.Groups[g].Delay, uint16(p.startOf(part) - p.startOf(head)), part.Narrow[part.Groups[g].First:part.Groups[g+1].First]})
			}
		}
		slices.SortStableFunc(row, func(a, b piece) int { return cmp.Compare(a.delay, b.delay) })
		for i, piece := range row {
			if i == 0 || piece.delay != row[i-1].delay {
				all.Groups = append(all.Groups, wiring.Group{First: uint32(all.Len()), Delay: piece.delay})
			}
			for _, target := range piece.targets {
				all.Narrow = append(all.Narrow, target+piece.shift)
			}
		}
		all.Rows = append(all.Rows, uint32(len(all.Groups)))
	}
	all.Groups = append(all.Groups, wiring.Group{First: uint32(all.Len())})
	return &listedPart{Listed: all, first: head.first}
}
