package fast

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/striate-sim/striate/cpuref"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/numeric/rng"
	"github.com/striate-sim/striate/models/spiking"
)

// countingLayers returns neurons that fire at random, and add up what reaches them.
func countingLayers(random *rng.Stream) spiking.Network {
	network := spiking.Network{DT: 1, Duration: 12, Noise: []float64{0, 0, 0, 0.5}[random.IntN(4)]}
	network.Models = []spiking.Model{{Name: "counter", Equations: "a : 1\nb : 1", Threshold: "rand() < 0.2"}}
	for l, size := range []int{40, 1 + random.IntN(90), []int{70, 25000, 40000}[random.IntN(3)]} {
		network.Layers = append(network.Layers, spiking.Layer{Name: fmt.Sprint(l), Width: size, Height: 1, Model: "counter"})
	}
	for range 8 {
		target := random.IntN(3)
		p := spiking.Projection{
			Source: fmt.Sprint(random.IntN(2)), Target: fmt.Sprint(target), Onto: []string{"a", "b"}[random.IntN(2)], Shape: spiking.All,
			Probability: spiking.Expression(fmt.Sprint(min(1, 4/float64(network.Layers[target].Width)))),
			Weight:      []spiking.Expression{"1", "1", "1", "2", "1 + (rand() < 0.5)"}[random.IntN(5)],
			Delay:       []spiking.Expression{"1", "3", "(1 + 15*rand())*ms"}[random.IntN(3)],
		}
		p.SetDefaults()
		network.Projections = append(network.Projections, p)
	}
	return network
}

func TestJoinedProjectionsDeliverAsTheReferenceDoes(t *testing.T) {
	joins := 0
	for i := range 40 {
		network := countingLayers(rng.New(0, "join", i))
		circuit, err := network.Compile(uint64(i))
		if err != nil {
			t.Fatal(err)
		}
		backend := &Backend{level: isa.Default(), threads: 1 + i%2}
		joins += len(network.Projections) - len(planOf(circuit.Tables(), backend.level, backend.threads).listed[0])
		trials := []spiking.Trial{{Circuit: circuit, Until: 5}}
		for range 2 { // The second part takes over spikes that are under way.
			want, wantErr := cpuref.Backend{}.Simulate(t.Context(), trials)
			got, err := backend.Simulate(t.Context(), trials)
			if err != nil || wantErr != nil || !reflect.DeepEqual(got[0].State, want[0].State) {
				t.Fatalf("case %d differs after %d steps, with the errors %v and %v", i, trials[0].Until, err, wantErr)
			}
			trials[0].From, trials[0].Until = want[0].State, 11
		}
	}
	if joins < 60 {
		t.Errorf("only %d projections were joined", joins)
	}
}
