package activeset

import (
	"math"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// Calm reports whether the premises also rule out a step that overshoots, which spares a
// kernel the test for it. It may lower the Limit to that end, though not below 0.8 of the one wanted.
//
// Let d be the decay of the potassium conductance. Summing levels over time shows that
// Σ d^(t − tₛ) ≤ K·max(1, (1 − λ)/(1 − d)), and each spike adds one kick. The other
// conductances have bounds of their own.
func (s *Set) Calm(p *Proof, wanted float32) bool {
	const exc, inh = wiring.Excitatory, wiring.Inhibitory
	limit := float64(s.Limit)
	for l := range p.tables.Layers {
		layer := &p.tables.Layers[l]
		synaptic := layer.MaxInput[exc]*float64(layer.Quantum[exc]) + layer.MaxInput[inh]*float64(layer.Quantum[inh])
		room := 0.99/float64(layer.Rate) - float64(layer.Leak) - float64(s.strongest) - synaptic // nS
		loss := 1 - float64(layer.Decay)*(1+0x1p-22)                                             // Two roundings in a step may undo a little of it.
		if room <= 0 || loss <= 0 {
			return false
		}
		limit = min(limit, room/(math.Abs(float64(layer.Kick))*max(1, (1-float64(p.Decay))/loss)))
	}
	if limit < leastShare*float64(wanted) {
		return false
	}
	s.Limit = float32(limit)
	return true
}

// MostSteps is the number of steps whose spikes Levels takes at once.
const MostSteps = 64

// Levels checks the premises, spike by spike. So that no level need be touched between
// its neuron's spikes, the unit in which they are kept grows in their place.
type Levels struct {
	levels              []float64 // +Inf for a neuron that must not fire.
	unit, growth, limit float64
	gaps                []uint8 // For each spike: the steps since the one before.
}

// Start sets the levels of so many neurons to zero.
func (l *Levels) Start(p *Proof, limit float32, neurons int) {
	*l = Levels{append(l.levels[:0], make([]float64, neurons)...), 1, 1 / float64(p.Decay), float64(limit), l.gaps}
}

// Suspect marks a neuron whose first spike breaks the premises.
func (l *Levels) Suspect(neuron int) { l.levels[neuron] = math.Inf(1) }

// Add takes the spikes of the next steps, with the ends that a [tpckernel.Log] has for so
// many layers. It returns the first neuron that breaks the premises, or −1.
func (l *Levels) Add(spikes, ends []int32, layers int) int32 {
	if l.unit > 0x1p500 { // As λ ≥ 0.01, the next steps then stay below 2¹⁰⁰⁰.
		for i := range l.levels {
			l.levels[i] /= l.unit
		}
		l.unit = 1
	}
	// One loop over all spikes has its end mispredicted only once.
	l.gaps = append(l.gaps[:0], make([]uint8, len(spikes)+1)...)
	var units [MostSteps]float64
	unit := l.unit
	for step := range len(ends) / layers {
		unit *= l.growth
		units[step] = unit
		l.gaps[ends[(step+1)*layers-1]]++
	}
	l.unit = unit
	return raise(l.levels, spikes, l.gaps, &units, l.limit)
}

//go:noinline // On its own the loop keeps everything in registers.
func raise(levels []float64, spikes []int32, gaps []uint8, units *[MostSteps]float64, limit float64) int32 {
	var step uint
	gaps = gaps[:len(spikes)]
	for i, neuron := range spikes {
		step += uint(gaps[i])
		unit := units[step%MostSteps]
		level := levels[neuron] + unit
		if levels[neuron] = level; level > limit*unit {
			return neuron
		}
	}
	return -1
}
