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
