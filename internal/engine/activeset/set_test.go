package activeset

import (
	"slices"
	"testing"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/rng"
	"github.com/striate-sim/striate/models/tpc"
)

// plainExposures sums the weights from the driven neurons, synapse by synapse.
func plainExposures(t *wiring.Tables, drive []float32) []float64 {
	exposures := make([]float64, t.Neurons)
	for neuron, value := range drive {
		source := &t.Layers[t.LayerOf(neuron)]
		for _, p := range source.Outgoing {
			for _, tap := range p.Taps {
				x, y := (neuron-source.First)%source.Width+int(tap.DX), (neuron-source.First)/source.Width+int(tap.DY)
				if value > 0 && p.Channel == wiring.Excitatory && x >= 0 && x < source.Width && y >= 0 && y < source.Height {
					exposures[t.Layers[p.Target].First+y*source.Width+x] += float64(tap.Weight)
				}
			}
		}
	}
	return exposures
}

func TestSelectEqualsThePlainRule(t *testing.T) {
	var set Set
	suspects := 0
	for i := range 40 {
		random, params := rng.New(0, "select", i), tpc.DefaultParams()
		params.Nu, params.Inhibition = random.Uniform(0.05, 0.5), float64(i%3)
		network := params.Basic(1+random.IntN(40), 1+random.IntN(40))
		if i%8 == 0 {
			network = params.Enhanced()
		}
		circuit, err := network.Compile()
		if err != nil {
			t.Fatal(err)
		}
		trial, fraction := tpc.Trial{Circuit: circuit, Drive: make([]float32, circuit.Neurons())}, random.Uniform(0, 0.4)
		for n := range trial.Drive {
			if random.Float64() < fraction {
				trial.Drive[n] = float32(random.Uniform(1, 9))
			}
		}
		proof := For(&trial)
		set.Level = isa.Supported()[i/8%len(isa.Supported())]
		if proof == nil || !set.Select(proof, trial.Drive, 2, circuit.Neurons()) || set.Limit < 1.6 {
			t.Fatalf("case %d: no set, or the limit %g", i, set.Limit)
		}
		var got, want []uint32
		for n, exposure := range plainExposures(circuit.Tables(), trial.Drive) {
			if suspect := exposure*float64(set.Limit) > proof.tolerance[circuit.Tables().LayerOf(n)]*(1+1e-6); suspect || trial.Drive[n] > 0 {
				want = append(want, uint32(n))
			}
		}
		for k, cell := range set.Cells {
			layer, _ := slices.BinarySearch(set.Ends, k+1)
			if got = append(got, proof.Neuron(layer, cell)); set.Drive[k] != trial.Drive[got[k]] {
				t.Fatalf("case %d: neuron %d has another's drive", i, got[k])
			} else if set.Drive[k] == 0 {
				suspects++
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("case %d: %d neurons are awake, want %d", i, len(got), len(want))
		}
	}
	if suspects == 0 {
		t.Error("no case had a suspect")
	}
}

func TestTilesBoundTheExposure(t *testing.T) {
	var set Set
	for i := range 60 {
		random, params := rng.New(0, "tiles", i), tpc.DefaultParams()
		params.Radius = random.Uniform(1, 7)
		network := params.Basic(2+random.IntN(50), 2+random.IntN(50))
		if p := &network.Projections[0]; i%2 == 0 {
			p.Shape, p.Direction, p.Aperture = tpc.Sector, random.Uniform(0, 360), 120
		}
		circuit, err := network.Compile()
		if err != nil {
			t.Fatal(err)
		}
		trial, fraction := tpc.Trial{Circuit: circuit, Drive: make([]float32, circuit.Neurons())}, random.Uniform(0, 0.1)
		for n := range trial.Drive { // Sparse, but crowded at the end, where the tiles are cut short.
			if random.Float64() < fraction || i%3 == 0 && n > len(trial.Drive)-9 {
				trial.Drive[n] = 5
			}
		}
		proof := For(&trial)
		set.findDriven(proof, trial.Drive, circuit.Neurons())
		bound, exposure := float64(set.mostCrowded(proof))*proof.heaviest, slices.Max(plainExposures(circuit.Tables(), trial.Drive))
		if bound < exposure || bound > 4*exposure+8 {
			t.Errorf("case %d: the bound is %g for an exposure of %g", i, bound, exposure)
		}
	}
}
