package spiking

import (
	"fmt"
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// sumBudget bounds a channel's sum, before rounding, in quanta.
const sumBudget = 1 << 30

// load is what the projections into one channel can bring to one neuron in a step.
type load struct {
	fanIn, total float64
	// common is the weight that all share, or NaN. divisor is the greatest common divisor of
	// weights onto the paper's neuron.
	common  float64
	divisor int64
}

func (l *load) note(weight float64, paper bool) {
	if l.common == 0 {
		l.common = weight
	} else if weight != 0 && weight != l.common {
		l.common = math.NaN()
	}
	for rest := int64(weight); paper && rest != 0; {
		l.divisor, rest = rest, l.divisor%rest
	}
}

// add counts a projection. One that could be regenerated counts all cells of its shape, so
// that it has the same quantum when it is stored.
func (l *load) add(p *projectionPlan) {
	if s := p.stencil; s != nil && p.byDistance() {
		l.fanIn += float64(s.overlap * float64(len(s.cells)))
		for _, cell := range s.cells {
			l.total += float64(s.overlap * math.Abs(cell.weight))
			l.note(cell.weight, p.target.paper)
		}
		return
	}
	count, total := p.rows.heaviestColumn(p.target.Size())
	l.fanIn, l.total = l.fanIn+count, l.total+total
	l.note(p.rows.weight, p.target.paper)
	for _, weight := range p.rows.weights {
		l.note(weight, p.target.paper)
	}
}

// quantum returns the weight for which 1 in the channel's sum stands. With equal weights the
// sum counts spikes. Otherwise it is as fine as fits.
func (l *load) quantum(paper bool, noise *wiring.NoiseTable) (float64, error) {
	whole := l.common
	if paper {
		whole = float64(l.divisor)
	}
	if whole == 0 || noise == nil && l.total/math.Abs(whole) <= sumBudget {
		return whole, nil
	}
	// This keeps at least 8 quanta for the mean weight, and rounding up cannot overflow a sum.
	if limit := sumBudget / 16 / noise.Largest(); l.fanIn > limit {
		return 0, fmt.Errorf("a neuron has %.0f incoming synapses; the limit with these weights and this noise is %.0f", l.fanIn, limit)
	}
	finest := l.total * noise.Largest() / sumBudget
	if paper {
		return finest, nil
	}
	_, exponent := math.Frexp(finest) // A power of two keeps weights such as 1 and 0.5 exact.
	return math.Ldexp(1, exponent), nil
}

// scaleWeights chooses each channel's quantum, and adds the projections that have weights to the tables.
func (c *compiler) scaleWeights() error {
	type channel struct{ target, index int }
	var channels []channel
	feeds := map[channel][]*projectionPlan{}
	for _, p := range c.projections {
		if key := (channel{p.link.Target, p.link.Channel}); p.synapse == nil {
			if feeds[key] = append(feeds[key], p); len(feeds[key]) == 1 {
				channels = append(channels, key)
			}
		}
	}
	slices.SortStableFunc(channels, func(a, b channel) int { return 1<<16*(a.target-b.target) + a.index - b.index })
	c.Slots, c.SumBytes, c.Summaries = 1, 1, make([]wiring.Summary, len(c.projections))
	for _, key := range channels {
		var sum load
		target := c.layers[key.target]
		for _, p := range feeds[key] {
			sum.add(p)
		}
		quantum, err := sum.quantum(target.paper, c.Noise)
		if err != nil {
			return placed(target.key, fmt.Sprintf("layer %q: ", target.Name), err)
		}
		most := 0.0
		for _, p := range feeds[key] {
			most += c.round(p, quantum)
		}
		for most >= float64(uint64(1)<<(8*c.SumBytes)) && c.SumBytes < 4 || !target.paper && quantum != sum.common && c.SumBytes < 4 {
			c.SumBytes *= 2
		}
		if target.paper {
			target.Quantum[key.index], target.MaxInput[key.index] = float32(quantum/wiring.WeightResolution/c.DT), most
		} else {
			target.channels[key.index].Quantum = quantum
		}
	}
	return nil
}

// round rounds a projection's weights and adds it to its source layer, unless it is empty.
// It returns the most that it can add to one sum.
func (c *compiler) round(p *projectionPlan, quantum float64) (most float64) {
	heaviest := 0.0
	quanta := func(weight float64) uint32 {
		if quantum == 0 {
			return 0
		}
		whole := math.Round(weight / quantum)
		heaviest = max(heaviest, math.Abs(whole))
		return uint32(int32(whole))
	}
	var longest int32
	if s := p.rows; s != nil {
		if s.Weight = quanta(s.weight); s.weights != nil {
			s.Weights = make([]uint32, len(s.weights))
			for i, weight := range s.weights {
				s.Weights[i] = quanta(weight)
			}
			s.weights = nil
		}
		count, _ := s.heaviestColumn(p.target.Size())
		most = min(count*heaviest*c.Noise.Largest(), math.MaxInt32)
		for _, group := range s.Groups {
			longest = max(longest, group.Delay)
		}
		if longest > 0 {
			p.source.Listed = append(p.source.Listed, &s.Listed)
		}
	} else {
		most, longest = c.roundStencil(p, quanta)
	}
	if c.Slots = max(c.Slots, int(longest)+1); longest > 0 && p.target.paper {
		p.target.Channels = max(p.target.Channels, p.link.Channel+1)
	}
	c.summarise(p, heaviest, quantum)
	return most
}

func (c *compiler) roundStencil(p *projectionPlan, quanta func(float64) uint32) (most float64, longest int32) {
	s := p.stencil
	late := func(delay int32) bool { return delay > c.longestDelay(p) }
	s.Taps = slices.DeleteFunc(s.Taps, func(tap wiring.Tap) bool { return late(tap.Delay) })
	s.Bundles = slices.DeleteFunc(s.Bundles, func(b wiring.Bundle) bool { return late(b.Delay) })
	for k := range s.Taps {
		tap := &s.Taps[k]
		tap.Weight, longest = quanta(s.cells[k].weight), tap.Delay
		s.Reach = s.Reach.With(*tap)
		most += float64(s.overlap * math.Abs(float64(int32(tap.Weight))) * c.Noise.Largest())
	}
	if len(s.Taps) > 0 && p.form == sampledForm {
		p.source.Sampled = append(p.source.Sampled, &s.Sampled)
	} else if len(s.Taps) > 0 {
		p.source.Outgoing = append(p.source.Outgoing, s.Projection)
	}
	return most, longest
}
