package fast

import (
	"context"
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/models/tpc"
)

// outcome is how an attempt to simulate only the awake neurons ended.
type outcome int

const (
	proven    outcome = iota // The response is that of the full simulation.
	overLimit                // A neuron fired too fast for the limit; a higher one may do.
	abandoned                // Simulate every neuron.
)

// sparseTrial simulates only the awake neurons (see package activeset), packed side by
// side, which keeps a trial in the first levels of cache. A neuron's place in the
// packed arrays is its column; each layer starts on a vector.
type sparseTrial struct {
	*sparsePlan
	*picturePlan // Set by picturesServe.
	set          activeset.Set
	layers       []packedLayer
	runs         []tpckernel.Neurons // Of adjacent layers with the same constants. Their First is a column.
	columns      int
	log          tpckernel.Log // Of columns.

	leadIn   leadIn
	levels   []float32
	groups   []int32
	matrices codeMatrices
	pictures spikePictures
	lists    linkLists
}

// packedLayer is a layer's awake neurons.
type packedLayer struct {
	first int32     // Column.
	cells []int32   // In the grid.
	drive []float32 // nS
}

// sparsePlan is what all sparse trials of a circuit share.
type sparsePlan struct {
	*wiring.Tables
	codes    []codeTable         // Nil unless code matrices can serve.
	strips   [][]tpckernel.Strip // By layer.
	heaviest uint32              // Of the weights.
}

func newSparsePlan(t *wiring.Tables) *sparsePlan {
	p := &sparsePlan{Tables: t, codes: codeTablesOf(t)}
	p.strips, p.heaviest = stripsOf(t)
	return p
}

// sharedNeurons is the least share of a full simulation that is worth a thread.
const sharedNeurons = 1 << 14

// After so many spikes or steps, the premises are checked.
const loggedSpikes, loggedSteps = 1024, 64

// sparseBytesPerCell bounds the memory of an attempt, its ring aside: 13 bytes for each
// cell of the grid, the lists while they grow, and the state of half the neurons.
const sparseBytesPerCell = 13 + 2*4*listEntriesPerNeuron + 16

// attempt simulates the neurons that are awake under a limit.
func (w *sheetWorker) attempt(ctx context.Context, proof *activeset.Proof, limit float32, trial *tpc.Trial, response *tpc.Response) outcome {
	s, t := &w.sparse, trial.Circuit.Tables()
	s.set.Level = w.level
	// An attempt has one thread, while several could share the full simulation of a large sheet.
	most := t.Neurons / 2 / max(1, min(w.threads, t.Neurons/sharedNeurons))
	if t.SumBytes > 2 || ram.Require("", float64(t.Grid().Cells)*sparseBytesPerCell) != nil || !s.set.Select(proof, trial.Drive, limit, most) {
		return abandoned
	}
	if len(response.Traces) > math.MaxInt32 || ram.Require("", 4*float64(len(s.set.Cells))*float64(t.Slots*t.Channels)) != nil {
		return abandoned
	}
	s.sparsePlan = wiring.Derived(t, newSparsePlan)
	w.pack(proof, s.set.Calm(proof, limit))
	run := sparseRun{s, ctx, proof, trial, response}
	switch {
	case s.matricesServe(w.level):
		w.buildMatrices()
		return run.through(func(first, steps int) int { return run.stepMatrices(w.level, first, steps) })
	case s.picturesServe(w.level):
		w.buildPictures()
		return run.deliveredBy(w.level, &s.pictures)
	case w.buildLists():
		return run.deliveredBy(w.level, &s.lists)
	}
	return abandoned
}

// pack lays out the awake neurons, as they are after the lead-in.
func (w *sheetWorker) pack(proof *activeset.Proof, calm bool) {
	s := &w.sparse
	s.layers, s.runs, s.columns = s.layers[:0], s.runs[:0], 0
	s.leadIn.find(s.Tables, s.set.CommonDrive())
	start := 0
	for _, end := range s.set.Ends {
		s.layers = append(s.layers, packedLayer{int32(s.columns), s.set.Cells[start:end], s.set.Drive[start:end]})
		s.columns, start = s.columns+roundUp(end-start, tpckernel.Lanes), end
	}
	s.columns = roundUp(s.columns, tpckernel.MatrixAlignment(w.level))
	voltage, potassium, drive := stale[float32](&w.voltage, s.columns), stale[float32](&w.potassium, s.columns), zeroed[float32](&w.drive, s.columns)
	levels, groups := stale[float32](&s.levels, s.columns), stale[int32](&s.groups, 2*s.columns/tpckernel.Lanes)
	bins, firing := groups[:len(groups)/2], groups[len(groups)/2:]
	s.log = tpckernel.Log{Spikes: stale[int32](&w.fired, loggedSpikes+s.columns), Full: loggedSpikes, Ends: slices.Grow(s.log.Ends[:0], loggedSteps)[:loggedSteps]}
	for l, layer := range s.layers {
		if len(layer.cells) == 0 {
			continue
		}
		// The lanes past the last neuron have no drive and get no input, so they stay at rest.
		constants, from, to := &s.Layers[l].Constants, int(layer.first), int(layer.first)+roundUp(len(layer.cells), tpckernel.Lanes)
		copy(drive[from:], layer.drive)
		s.leadIn.layers[l].spread(voltage[from:to], potassium[from:to], levels[from:to], drive[from:to])
		for group := from / tpckernel.Lanes; group < to/tpckernel.Lanes; group++ {
			bins[group] = int32(l * s.Bins)
		}
		if len(s.runs) == 0 || *s.runs[len(s.runs)-1].Constants != *constants {
			// No level can pass 1/(1 − λ), so a huge limit may be lowered, which keeps it finite in any unit.
			s.runs = append(s.runs, tpckernel.Neurons{
				Constants: constants, Inhibition: (s.Channels - 1) * s.columns, First: layer.first, Calm: calm,
				Unit: 1, Growth: 1 / proof.Decay, Limit: min(s.set.Limit, 1<<20), Firing: firing,
			})
		}
		run := &s.runs[len(s.runs)-1]
		from = int(run.First)
		run.Voltage, run.Potassium, run.Drive, run.Levels = voltage[from:to], potassium[from:to], drive[from:to], levels[from:to]
		run.Bins = bins[from/tpckernel.Lanes : to/tpckernel.Lanes]
	}
}
