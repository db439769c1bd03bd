package conformance

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/striate-sim/striate/cpuref"
	"github.com/striate-sim/striate/internal/backend"
	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/models/spiking"
)

var networks = flag.Int("networks", 60, "the number of random networks; the GPU, which compiles each, takes a fifth")

// eachRandom runs a test on each tuned backend, for some of the random networks.
func eachRandom(t *testing.T, share int, test func(t *testing.T, engine backend.Engine, trials []spiking.Trial, want []spiking.Response)) {
	var trials [][]spiking.Trial
	var want [][]spiking.Response
	spikes := 0
	for seed := range *networks / share {
		trials = append(trials, trialsOf(t, randomNetwork(seed), seed))
		want = append(want, reference(t, trials[seed]...))
		spikes += min(len(want[seed][0].Spikes), 100)
	}
	if spikes < 50*len(trials) {
		t.Fatalf("the networks hardly fire")
	}
	eachTuned(t, func(t *testing.T, engine backend.Engine) {
		for seed := range trials {
			if engine.Name() != backend.GPU || seed%5 == 0 {
				t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, engine, trials[seed], want[seed]) })
			}
		}
	})
}

func TestRandomModelsGiveTheReferencesBits(t *testing.T) {
	eachRandom(t, 1, func(t *testing.T, engine backend.Engine, trials []spiking.Trial, want []spiking.Response) {
		requireSameResponses(t, simulate(t, engine, trials...), want)
	})
}

// A state that one backend leaves is the reference's, and so any backend can go on from it.
func TestATrialInPartsEqualsTheWhole(t *testing.T) {
	eachRandom(t, 2, func(t *testing.T, engine backend.Engine, trials []spiking.Trial, whole []spiking.Response) {
		trial, steps := trials[0], trials[0].Circuit.Steps()
		var spikes []spiking.Spike
		voltage := make([]float32, len(whole[0].Voltage))
		first := 0
		for _, until := range []int{1, steps / 3, steps/3 + 2, steps} {
			trial.Until = until
			part := simulate(t, engine, trial)
			requireSameResponses(t, part, reference(t, trial))
			for probe := range trial.Probes {
				copy(voltage[probe*steps+first:], part[0].Voltage[probe*(until-first):][:until-first])
			}
			spikes, trial.From, first = append(spikes, part[0].Spikes...), part[0].State, until
		}
		joined := spiking.Response{Traces: whole[0].Traces, Spikes: spikes, Voltage: voltage}
		if whole[0].State != nil {
			joined.State = trial.From
		}
		requireSameResponses(t, []spiking.Response{joined}, whole[:1])
	})
}

func TestRegeneratedSynapsesEqualStoredOnes(t *testing.T) {
	compared := 0
	for seed := range 80 {
		n := randomNetwork(seed)
		if !slices.ContainsFunc(n.Projections, func(p spiking.Projection) bool { return p.Storage == spiking.Regenerated }) {
			continue
		}
		regenerated := reference(t, trialsOf(t, n, seed)...)
		for i := range n.Projections {
			n.Projections[i].Storage = spiking.Stored
		}
		stored := reference(t, trialsOf(t, n, seed)...)
		for i := range stored { // A regenerated projection may have longer delays that no synapse uses.
			stored[i].State, regenerated[i].State = nil, nil
		}
		requireSameResponses(t, regenerated, stored)
		compared++
	}
	if compared < 5 {
		t.Errorf("only %d networks had a regenerated projection", compared)
	}
}

// The circuits of a sweep differ in their numbers and wiring, and share a call.
func TestTrialsOfASweepDoNotAffectEachOther(t *testing.T) {
	var trials []spiking.Trial
	for _, seed := range []int{0, 5, 10} {
		for i, k := range []spiking.Expression{"0.6", "1", "1.7"} {
			n := randomNetwork(seed)
			n.Constants[0].Value = k
			trials = append(trials, trialsOf(t, n, seed+i/2)...)
		}
	}
	want := reference(t, trials...)
	eachTuned(t, func(t *testing.T, engine backend.Engine) {
		requireSameResponses(t, simulate(t, engine, trials...), want)
	})
}

const divergingNetwork = `dt = 0.5
[models.m]
equations = """
da/dt = -a/ms : 1
db/dt = RATE/ms : 1
"""
threshold = "t > 3*ms and i == 2"
[synapse_models.s]
equations = "w : 1"
on_pre = "PRE"
[[layers]]
name = "cells"
size = 70
model = "m"
initial = { b = "1 + int(i >= 66)" }
[[projections]]
source = "cells"
target = "cells"
model = "s"
shape = "all"
initial = { w = "1 + int(j > 40)" }
`

func TestDivergenceIsTheSameErrorEverywhere(t *testing.T) {
	for _, c := range []struct{ rate, pre, want string }{
		{"b**2", "a += 1", `b of neuron 66 in layer "cells" grew without bound at t = 3 ms`},
		{"-sqrt(b)", "a += 1", `b of neuron 0 in layer "cells" was not a number at t = 1.5 ms`},
		{"0", "w = w**2", "w of the synapse from 2 to 41 in projection 0 grew without bound at t = 6 ms"},
		{"0", "w *= 1000; a += w", "at t = 4 ms, what the synapse from 2 to 0 in projection 0 adds to its target"},
	} {
		trial := trialOf(t, strings.NewReplacer("RATE", c.rate, "PRE", c.pre).Replace(divergingNetwork))
		_, want := cpuref.Backend{}.Simulate(t.Context(), []spiking.Trial{trial})
		if !fault.IsInput(want) || !strings.Contains(want.Error(), c.want) {
			t.Fatalf("got %v, want an input error with %q", want, c.want)
		}
		eachTuned(t, func(t *testing.T, engine backend.Engine) {
			if _, err := engine.Simulate(t.Context(), []spiking.Trial{trial}); !fault.IsInput(err) || err.Error() != want.Error() {
				t.Errorf("got %v, want %v", err, want)
			}
		})
	}
}

// Threads share a network of this size, and its targets need more than 16 bits.
func TestALargeNetworkIsTheSameOnAnyThreads(t *testing.T) {
	trial := trialOf(t, `dt = 0.5
duration = 8
[[layers]]
name = "e"
width = 300
height = 230
model = "lif_cond"
initial = { v = "(-65 + 15*rand())*mV", bias = "220*pA" }
[[layers]]
name = "i"
width = 100
height = 77
model = "lif"
constants = { I = 400 }
initial = { v = "(-65 + 15*rand())*mV" }
[[projections]]
source = "e"
target = "e"
onto = "ge"
radius = 9
boundary = "periodic"
probability = "exp(-d/2)"
storage = "regenerated"
weight = 1
delay_per_cell = 0.3
[[projections]]
source = "e"
target = "i"
onto = "Ie"
radius = 2
probability = 0.3
weight = "rand()*9*pA"
[[projections]]
source = "i"
target = "e"
onto = "gi"
shape = "all"
indegree = 2
weight = 3
delay = 1
[[projections]]
source = "i"
target = "i"
onto = "Ii"
radius = 2
weight = -20
[[projections]]
source = "i"
target = "e"
model = "stdp"
radius = 1
delay = 1.5
`)
	want := reference(t, trial)
	eachTuned(t, func(t *testing.T, engine backend.Engine) { requireSameResponses(t, simulate(t, engine, trial), want) })
}

// The kernel for regenerated synapses has coordinates of 16 bits, and must leave longer layers alone.
func TestRegeneratedSynapsesReachAlongALongLayer(t *testing.T) {
	for _, size := range [][2]int{{16383, 1}, {1, 16383}, {40000, 1}, {1, 70000}} {
		trial := trialOf(t, fmt.Sprintf(`dt = 0.5
duration = 4
[[layers]]
name = "line"
width = %d
height = %d
model = "lif_cond"
initial = { v = "(-65 + 15*rand())*mV", bias = "220*pA" }
[[projections]]
source = "line"
target = "line"
onto = "ge"
radius = 9
probability = "exp(-d/9)"
storage = "regenerated"
weight = 40
delay_per_cell = 0.2
`, size[0], size[1]))
		want := reference(t, trial)
		if len(want[0].Spikes) < 1000 {
			t.Fatalf("%v: only %d spikes", size, len(want[0].Spikes))
		}
		eachTuned(t, func(t *testing.T, engine backend.Engine) { requireSameResponses(t, simulate(t, engine, trial), want) })
	}
}

// Projections of a million synapses queue their events. The first volley overfills the queues,
// and the longest delays end after the trial.
func TestQueuedEventsArriveOnTheirStep(t *testing.T) {
	for _, sizes := range [][2]int{{1500, 1500}, {35, 66000}} {
		trial := trialOf(t, fmt.Sprintf(`dt = 0.5
duration = 16
[[layers]]
name = "senders"
size = %d
model = "lif"
constants = { I = 400 }
initial = { v = "(-60 + 15*rand())*mV" }
[[layers]]
name = "targets"
size = %d
model = "lif_cond"
[[projections]]
source = "senders"
target = "targets"
onto = "ge"
shape = "all"
probability = 0.7
weight = %g
delay = "(0.5 + 18*rand())*ms"
[[probes]]
layer = "targets"
x = 7
variable = "ge"
`, sizes[0], sizes[1], 600/float64(sizes[0])))
		want := reference(t, trial)
		start, rest := trial, trial
		start.Until = 9
		rest.From = reference(t, start)[0].State
		wantRest := reference(t, rest)
		if last := want[0].Spikes[len(want[0].Spikes)-1]; int(last.Neuron) < sizes[0] {
			t.Fatalf("the targets of %d senders do not fire to the end", sizes[0])
		}
		engine := open(t, backend.Options{Name: backend.CPU, Threads: 1}) // More would each get a smaller part.
		requireSameResponses(t, simulate(t, engine, trial), want)
		requireSameResponses(t, simulate(t, engine, rest), wantRest)
	}
}
