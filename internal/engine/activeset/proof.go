// Package activeset finds the neurons that a trial must simulate, with a proof that the
// others stay silent. Most neurons have no drive, and leaving them out is the
// largest saving that the CPU and GPU backends make.
//
// Let u be the height of an undriven neuron's voltage above rest, and λ = 1 − leak·dt/C.
// If λ > 0 and inhibition does not depolarise,
//
//	u(t+1) ≤ λ·max(0, u(t)) + gain·input(t),  with gain = quantum·(Eexc − Erest)·dt/C.
//
// An Euler step keeps the part 1 − dt·Σg/C of u, which is from 0 to λ. A step that lands on
// the equilibrium keeps none of it, and scales the input by 1/Σg, which is then below dt/C.
//
// Call Σ λ^(t − tₛ), over a neuron's spikes so far, its level. If only driven neurons
// fire, and no level exceeds a limit K, then u ≤ gain·K·exposure, where the exposure
// is the sum of the weights from all driven neurons. A neuron for which that is below
// threshold sleeps. The other undriven neurons are suspects, and are simulated too.
//
// The backend checks both premises as it runs. If a level passes the limit or a
// suspect fires, it drops the attempt and simulates more. Otherwise no sleeper can
// have been the first to fire, so the result is that of the full simulation.
package activeset

import (
	"math"

	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/models/tpc"
)

// Limits are the values of K worth trying, in turn. The paper's basic network reaches
// about 1.5, and its enhanced network 1.8.
var Limits = [...]float32{2, 3, 6}

// maxCells bounds the grids that Select scans, so that a cell and its offsets fit in 32 bits.
const maxCells = 1 << 27

// Proof holds what the argument needs to know of a circuit.
type Proof struct {
	// Decay is the largest λ of the layers.
	Decay float32

	tables *wiring.Tables
	grid   *wiring.Grid
	holds  bool
	// tolerance is, for each layer, the value of K·exposure that keeps it below threshold.
	tolerance []float64
	bundles   []bundle
	// heaviest is, for a circuit of one layer, the most that one neuron can give another.
	heaviest float64
}

// For returns the proof for a trial, or nil if the argument does not cover it.
func For(trial *tpc.Trial) *Proof {
	t := trial.Circuit.Tables()
	if !t.Plain || trial.From != nil || trial.Until > 0 || len(trial.Probes) > 0 || len(trial.Drive) != t.Neurons {
		return nil
	}
	if proof := wiring.Derived(t, newProof); proof.holds {
		return proof
	}
	return nil
}

func newProof(t *wiring.Tables) *Proof {
	p := &Proof{tables: t, grid: t.Grid(), holds: t.Noise == nil && t.Grid().Cells <= maxCells}
	open := map[bundleKey]int{}
	for l := range t.Layers {
		layer := &t.Layers[l]
		for _, projection := range layer.Outgoing {
			p.holds = p.holds && t.Local(layer, &projection)
		}
		tolerance := toleranceOf(layer)
		if p.holds = p.holds && tolerance > 0; !p.holds {
			return p
		}
		p.Decay = max(p.Decay, float32(1-float64(float64(layer.Rate)*float64(layer.Leak))))
		p.tolerance = append(p.tolerance, tolerance)
		for i := range layer.Outgoing {
			if layer.Outgoing[i].Channel == wiring.Excitatory {
				p.addBundles(l, &layer.Outgoing[i], open)
			}
		}
	}
	return p
}

// toleranceOf returns the K·exposure that keeps an undriven neuron of the layer below
// threshold, or 0 if the bound on u does not hold for it.
func toleranceOf(layer *wiring.Layer) float64 {
	const exc, inh = wiring.Excitatory, wiring.Inhibitory
	rate, rest := float64(layer.Rate), float64(layer.Rest)
	leak := float64(rate * float64(layer.Leak)) // 1 − λ
	force := float64(layer.Reversal[exc]) - rest
	gap := float64(layer.Threshold) - rest
	// Each step rounds by less than 16 half-ulps of the largest voltage, and these decay
	// as u does. The last 1% covers the rounding of the levels and of this sum.
	largest := max(math.Abs(rest), math.Abs(float64(layer.Reversal[exc])), math.Abs(float64(layer.Reversal[inh])))
	room := float64(0.99*gap) - float64(largest*0x1p-20)/leak
	depolarises := layer.MaxInput[inh] > 0 && layer.Reversal[inh] > layer.Rest
	// A landing stops up to 2⁻¹⁹ of the way short, so λ must be well above that.
	if leak < 1e-4 || leak > 0.99 || force <= 0 || room <= 0 || depolarises {
		return 0
	}
	return room / (rate * float64(layer.Quantum[exc]) * force) // +Inf with no excitation.
}
