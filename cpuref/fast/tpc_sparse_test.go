package fast

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/striate-sim/striate/cpuref"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/rng"
	"github.com/striate-sim/striate/models/tpc"
)

// Their rings need more than 16 bits of an entry, and wrap round in the middle of a slot.
func TestLargeSheetsLeaveOutSilentNeurons(t *testing.T) {
	for _, inhibition := range []float64{0, 2} {
		params := tpc.DefaultParams()
		params.Radius, params.Tau, params.Duration, params.Inhibition = 5, 2, 36, inhibition
		circuit, err := params.Basic(421, 333).Compile()
		if err != nil {
			t.Fatal(err)
		}
		trial, random := tpc.Trial{Circuit: circuit, Drive: make([]float32, circuit.Neurons()), Spikes: true}, rng.New(0, "large sheet")
		for i := range trial.Drive {
			if random.Float64() < 0.08 {
				trial.Drive[i] = float32(random.Uniform(4, 6))
			}
		}
		want, err := cpuref.Backend{}.Simulate(t.Context(), []tpc.Trial{trial})
		if err != nil {
			t.Fatal(err)
		}
		for _, level := range isa.Supported() {
			worker, got := &sheetWorker{level: level, threads: 2}, tpc.Response{Traces: make([]uint32, circuit.Bins())}
			if outcome := worker.attempt(t.Context(), activeset.For(&trial), activeset.Limits[0], &trial, &got); outcome != proven || worker.sparse.lists.Shift >= 16 {
				t.Fatalf("%s: the outcome is %d, with a shift of %d", level, outcome, worker.sparse.lists.Shift)
			}
			if !reflect.DeepEqual(got.Spikes, want[0].Spikes) || !reflect.DeepEqual(got.Traces, want[0].Traces) {
				t.Errorf("%s, inhibition %g: %d spikes differ from the reference's %d", level, inhibition, len(got.Spikes), len(want[0].Spikes))
			}
		}
	}
}

// One worker takes all trials, so a lead-in that is kept for too long would show.
func TestTrialsWithOneDriveStartAtTheirFirstSpike(t *testing.T) {
	worker := &sheetWorker{level: isa.Default(), threads: 1}
	for _, c := range []struct {
		dt          float64
		drive, last float32 // nS
		skips       bool
	}{{1, 5, 5, true}, {1, 7, 7, true}, {0.25, 7, 7, true}, {1, 0.1, 0.1, true}, {1, 5, 6, false}, {1, 5, float32(math.Copysign(0, -1)), false}} {
		params := tpc.DefaultParams()
		params.DT = c.dt
		circuit, err := params.Basic(20, 20).Compile()
		if err != nil {
			t.Fatal(err)
		}
		for _, scale := range []float32{1, 1.25} {
			trial := tpc.Trial{Circuit: circuit, Drive: make([]float32, circuit.Neurons()), Spikes: true}
			wiring.Fill(trial.Drive[200:215], scale*c.drive)
			trial.Drive[215] = scale * c.last
			want, err := cpuref.Backend{}.Simulate(t.Context(), []tpc.Trial{trial})
			if err != nil {
				t.Fatal(err)
			}
			got := tpc.Response{Traces: make([]uint32, circuit.Bins())}
			if worker.attempt(t.Context(), activeset.For(&trial), 6, &trial, &got) != proven || !slices.Equal(got.Spikes, want[0].Spikes) || !slices.Equal(got.Traces, want[0].Traces) {
				t.Fatalf("%+v: %d spikes differ from the reference's %d", c, len(got.Spikes), len(want[0].Spikes))
			}
			skipped := 0
			if c.skips && len(got.Spikes) > 0 {
				skipped = int(got.Spikes[0].Step)
			} else if c.skips {
				skipped = circuit.Tables().Steps
			}
			if worker.sparse.leadIn.steps != skipped {
				t.Errorf("%+v: %d steps were left out, want %d", c, worker.sparse.leadIn.steps, skipped)
			}
		}
	}
}
