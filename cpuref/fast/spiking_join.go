package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// mostJoined bounds the synapses of a joined part, which is a copy and has no queues.
const mostJoined = leastQueuedSynapses - 1

// joinSmall makes one part of those that add one weight from one layer, as far as 16 bits reach all
// their sums. With few spikes in a step, what each part costs counts for more than its events.
func (p *plan) joinSmall(parts []*listedPart) (joined []*listedPart) {
	if p.Noise != nil { // Each projection has its own.
		return parts
	}
	slices.SortStableFunc(parts, func(a, b *listedPart) int { return p.startOf(a) - p.startOf(b) })
	for _, part := range parts {
		if i := slices.IndexFunc(joined, func(earlier *listedPart) bool { return p.canJoin(earlier, part) }); i >= 0 {
			joined[i] = p.join(joined[i], part)
		} else {
			joined = append(joined, part)
		}
	}
	return joined
}

// startOf returns the sum in a slot from which a part's targets are counted.
func (p *plan) startOf(part *listedPart) int {
	return part.Channel*p.planeCells + p.grid.Patches[part.Target].Origin + part.first
}

func (p *plan) canJoin(a, b *listedPart) bool {
	plain := func(part *listedPart) bool { return len(part.Narrow) > 0 && part.Weights == nil }
	return plain(a) && plain(b) && a.Source == b.Source && a.Weight == b.Weight && a.Len()+b.Len() <= mostJoined &&
		p.startOf(b)-p.startOf(a)+int(slices.Max(b.Narrow)) <= math.MaxUint16
}

// join returns a with the synapses of b, whose targets then lie beyond a's layer or channel.
func (p *plan) join(a, b *listedPart) *listedPart {
	both := &wiring.Listed{Link: a.Link, Weight: a.Weight, Rows: make([]uint32, 1, len(a.Rows)), Narrow: make([]uint16, 0, a.Len()+b.Len())}
	shift := uint16(p.startOf(b) - p.startOf(a))
	for source := range len(a.Rows) - 1 {
		first := len(both.Groups)
		take := func(part *listedPart, group *uint32, shift uint16) {
			if delay := part.Groups[*group].Delay; len(both.Groups) == first || both.Groups[len(both.Groups)-1].Delay != delay {
				both.Groups = append(both.Groups, wiring.Group{First: uint32(len(both.Narrow)), Delay: delay})
			}
			for _, target := range part.Narrow[part.Groups[*group].First:part.Groups[*group+1].First] {
				both.Narrow = append(both.Narrow, target+shift)
			}
			*group++
		}
		for i, j, aEnd, bEnd := a.Rows[source], b.Rows[source], a.Rows[source+1], b.Rows[source+1]; i < aEnd || j < bEnd; {
			if j == bEnd || i < aEnd && a.Groups[i].Delay <= b.Groups[j].Delay {
				take(a, &i, 0)
			} else {
				take(b, &j, shift)
			}
		}
		both.Rows = append(both.Rows, uint32(len(both.Groups)))
	}
	both.Groups = append(both.Groups, wiring.Group{First: uint32(len(both.Narrow))})
	return &listedPart{Listed: both, first: a.first}
}
