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
	set     activeset.Set
	layers  []packedLayer
	columns int
	spiking []int32 // Room for the columns that fire in a step.

	levels   []float32
	matrices codeMatrices
	lists    linkLists
}

// packedLayer is a layer's awake neurons. Its First is a column.
type packedLayer struct {
	tpckernel.Watched
	cells []int32 // In the grid.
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

// delivery is a ring of delays, and a way to add the events of spikes to it.
type delivery[T tpckernel.Cell] interface {
	// arriving returns the cells from the present slot on: each channel's columns in turn.
	arriving() []T
	// send adds the events of the step's spikes, and moves on to the next slot.
	send(spiking []int32)
}

// sharedNeurons is the least share of a full simulation that is worth a thread.
const sharedNeurons = 1 << 14

// sparseBytesPerCell bounds the memory of an attempt, its ring aside: three words for each
// cell of the grid, the lists while they grow, and the state of half the neurons.
const sparseBytesPerCell = 12 + 2*4*listEntriesPerNeuron + 16

// attempt simulates the neurons that are awake under a limit.
func (w *sheetWorker) attempt(ctx context.Context, proof *activeset.Proof, limit float32, trial *tpc.Trial, response *tpc.Response) outcome {
	s, t := &w.sparse, trial.Circuit.Tables()
	// An attempt has one thread, while several could share the full simulation of a large sheet.
	most := t.Neurons / 2 / max(1, min(w.threads, t.Neurons/sharedNeurons))
	if t.SumBytes > 2 || ram.Require("", float64(t.Grid().Cells)*sparseBytesPerCell) != nil || !s.set.Select(proof, trial.Drive, limit, most) {
		return abandoned
	}
	if ram.Require("", 4*float64(len(s.set.Cells))*float64(t.Slots*t.Channels)) != nil {
		return abandoned
	}
	s.sparsePlan = wiring.Derived(t, newSparsePlan)
	w.pack(proof.Decay)
	run := sparseRun{ctx, w, proof, trial, response}
	switch {
	case s.matricesServe(w.level):
		w.buildMatrices()
		return runSparse(run, &s.matrices)
	case w.buildLists():
		return runSparse(run, &s.lists)
	}
	return abandoned
}

// pack lays out the awake neurons, at rest.
func (w *sheetWorker) pack(levelDecay float32) {
	s := &w.sparse
	s.layers, s.columns = s.layers[:0], 0
	start := 0
	for _, end := range s.set.Ends {
		watched := tpckernel.Watched{Decay: levelDecay, Limit: s.set.Limit, First: int32(s.columns)}
		s.layers = append(s.layers, packedLayer{watched, s.set.Cells[start:end]})
		s.columns, start = s.columns+roundUp(end-start, tpckernel.Lanes), end
	}
	s.columns = roundUp(s.columns, tpckernel.MatrixAlignment(w.level))
	voltage, potassium, drive := stale[float32](&w.voltage, s.columns), zeroed[float32](&w.potassium, s.columns), zeroed[float32](&w.drive, s.columns)
	levels := zeroed[float32](&s.levels, s.columns)
	s.spiking = slices.Grow(s.spiking[:0], s.columns)[:s.columns]
	for l := range s.layers {
		layer := &s.layers[l]
		if len(layer.cells) == 0 {
			continue
		}
		// The lanes past the last neuron have no drive and get no input, so they stay at rest.
		from, to := int(layer.First), int(layer.First)+roundUp(len(layer.cells), tpckernel.Lanes)
		layer.Constants = &s.Layers[l].Constants
		layer.Voltage, layer.Potassium, layer.Drive, layer.Levels = voltage[from:to], potassium[from:to], drive[from:to], levels[from:to]
		wiring.Fill(layer.Voltage, s.Layers[l].Rest)
		for i, value := range s.set.Drive[s.set.Ends[l]-len(layer.cells) : s.set.Ends[l]] {
			if layer.Drive[i] = value; value == 0 {
				layer.Levels[i] = float32(math.Inf(1))
			}
		}
	}
}

// sparseRun is the arguments of an attempt.
type sparseRun struct {
	ctx      context.Context
	worker   *sheetWorker
	proof    *activeset.Proof
	trial    *tpc.Trial
	response *tpc.Response
}

// runSparse steps through the trial.
func runSparse[T tpckernel.Cell](run sparseRun, ring delivery[T]) outcome {
	w, s := run.worker, &run.worker.sparse
	traces, bins, records, isLarge := run.response.Traces, s.Bins, run.trial.Spikes, s.columns >= sharedNeurons
	for step := range s.Steps {
		if (step%pollSteps == pollSteps-1 || isLarge) && run.ctx.Err() != nil {
			return abandoned
		}
		arriving := ring.arriving()
		bin, spikes := s.Bin(step), 0
		for l := range s.layers {
			layer := &s.layers[l]
			if len(layer.cells) == 0 {
				continue
			}
			excitation := arriving[layer.First:]
			var inhibition []T
			if s.Channels == 2 {
				inhibition = excitation[s.columns:]
			}
			count, passed := tpckernel.Watch(w.level, &layer.Watched, excitation, inhibition, s.spiking[spikes:])
			if passed {
				return layer.failure(s.spiking[spikes:][:count])
			}
			if records {
				run.record(step, l, s.spiking[spikes:][:count])
			}
			traces[l*bins+bin] += uint32(count)
			spikes += count
		}
		ring.send(s.spiking[:spikes])
	}
	return proven
}

// failure tells which premise of the proof a step's spikes have broken.
func (l *packedLayer) failure(spiking []int32) outcome {
	if slices.ContainsFunc(spiking, func(column int32) bool { return l.Drive[column-l.First] == 0 }) {
		return abandoned
	}
	return overLimit
}

func (run *sparseRun) record(step, l int, spiking []int32) {
	layer := &run.worker.sparse.layers[l]
	for _, column := range spiking {
		neuron := run.proof.Neuron(l, layer.cells[column-layer.First])
		run.response.Spikes = append(run.response.Spikes, tpc.Spike{Step: uint32(step), Neuron: neuron})
	}
}
