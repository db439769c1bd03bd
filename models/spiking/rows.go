package spiking

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// rows is a listed projection before its weights are rounded to the channel's quantum.
type rows struct {
	wiring.Listed
	// weights is nil if every synapse has the one weight.
	weights []float64
	weight  float64
	origins []uint32 // Of the synapses of a list that has a model.
	fanIn   float64  // The most synapses onto one target, or 0 until they are counted.
	// hasWeight is set if one of weights is not 0.
	hasWeight bool
	late      bool // Some were left out, since no spike could arrive through them in time.
}

func (c *compiler) buildSynapses() error {
	for _, p := range c.projections {
		if p.form == listedForm {
			if err := c.buildOrShareRows(p); err != nil {
				return p.fail(err)
			}
		}
	}
	return nil
}

func (c *compiler) buildRows(p *projectionPlan) (err error) {
	s, r := &rows{Listed: wiring.Listed{Link: p.link, Rows: make([]uint32, 1, p.source.Size()+1)}}, c.newRules(p)
	p.rows = s
	room := int(p.expected + 6*math.Sqrt(p.expected))
	if p.target.Size() > math.MaxUint16+1 {
		s.Wide = ram.Large[uint32](room)[:0]
	} else {
		s.Narrow = ram.Large[uint16](room)[:0]
	}
	s.Groups = ram.Large[wiring.Group](int(p.groups()) + 1)[:0]
	if p.synapse == nil && !p.hasOneWeight() {
		s.weights = make([]float64, 0, room)
	} else if p.synapse == nil {
		if s.weight, err = r.weightOf(); err != nil {
			return err
		}
	}
	pairs := c.pairingOf(p)
	var row []synapse
	for source := range p.source.Size() {
		row = pairs(source, row[:0])
		if err := s.complete(r, source, row); err != nil {
			return err
		}
		if s.Len()+len(row) >= math.MaxUint32 {
			return errors.New("at most 4·10⁹ synapses can be stored")
		}
		s.add(p, row, c.longestDelay(p))
	}
	if s.Groups = append(s.Groups, wiring.Group{First: uint32(s.Len())}); 2*len(s.Groups) < cap(s.Groups) {
		s.Groups = append(ram.Large[wiring.Group](len(s.Groups))[:0], s.Groups...)
	}
	return nil
}

// pairOf describes a synapse of a source to the formulas.
func (p *projectionPlan) pairOf(source int, target, origin uint32) pair {
	described := pair{source: source, target: int(target), distance: -1, row: uint64(source)<<32 | uint64(target)}
	if p.isListed() || p.Indegree > 0 {
		described.row = uint64(origin)
	}
	return described
}

// complete gives a source's synapses their delays and weights, and sorts them by delay.
func (s *rows) complete(r *rules, source int, row []synapse) (err error) {
	p := r.p
	if p.stencil != nil && p.byDistance() {
		for i := range row {
			cell := &p.stencil.cells[row[i].origin]
			row[i].delay, row[i].weight = cell.delay, cell.weight
		}
		return nil
	}
	for i := range row {
		r.pair = p.pairOf(source, row[i].target, row[i].origin)
		if row[i].delay, err = r.delayOf(); err == nil && s.weights != nil {
			row[i].weight, err = r.weightOf()
		}
		if err != nil {
			return err
		}
	}
	if byDelay := func(a, b synapse) int { return cmp.Compare(a.delay, b.delay) }; !slices.IsSortedFunc(row, byDelay) {
		slices.SortStableFunc(row, byDelay)
	}
	return nil
}

// add appends the next source's synapses. Those with a model stay even if they are too slow,
// since results list them.
func (s *rows) add(p *projectionPlan, row []synapse, longestDelay int32) {
	for i, synapse := range row {
		if synapse.delay > longestDelay && p.synapse == nil {
			s.late = true
			break
		}
		if i == 0 || synapse.delay != row[i-1].delay {
			s.Groups = append(s.Groups, wiring.Group{First: uint32(s.Len()), Delay: synapse.delay})
		}
		if s.Wide != nil {
			s.Wide = append(s.Wide, synapse.target)
		} else {
			s.Narrow = append(s.Narrow, uint16(synapse.target))
		}
		if s.weights != nil {
			s.weights, s.hasWeight = append(s.weights, synapse.weight), s.hasWeight || synapse.weight != 0
		}
		if p.synapse != nil && (p.isListed() || p.Indegree > 0) {
			s.origins = append(s.origins, synapse.origin)
		}
	}
	s.Rows = append(s.Rows, uint32(len(s.Groups)))
}

// heaviestColumn returns the most synapses onto one target, and the largest sum of their sizes.
func (s *rows) heaviestColumn(targets int) (count, total float64) {
	if s.fanIn == 0 {
		counts := make([]uint32, targets)
		for synapse := range uint32(s.Len()) {
			counts[s.TargetOf(synapse)]++
		}
		s.fanIn = float64(slices.Max(counts))
	}
	if count = s.fanIn; s.weights == nil {
		return count, float64(count * math.Abs(s.weight))
	}
	totals := make([]float64, targets)
	for synapse, weight := range s.weights {
		totals[s.TargetOf(uint32(synapse))] += math.Abs(weight)
	}
	return count, slices.Max(totals)
}
