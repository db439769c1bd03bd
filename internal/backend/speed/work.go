// Package speed tells which of two backends is faster at a kind of work. It times a short
// stand-in for that work on both, and remembers the result.
package speed

import (
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/models/memory"
	"github.com/striate-sim/striate/models/tpc"
)

// Work is a kind of call. Calls of one kind take the same kernels, and fill a device about as well.
type Work struct {
	kernels kernels
	// wide is set if the call has enough independent parts to fill a GPU.
	wide bool
}

type kernels int

const (
	sparseSheet  kernels = iota // One layer, without its silent neurons.
	sparseLayers                // Several layers, likewise.
	allNeurons
	columnMemory
)

const (
	// A call is wide from this many neurons in all its trials, or this many memories.
	wideNeurons  = 1 << 15
	wideMemories = 16
	// mostAwake is the most neurons for which a GPU leaves out the silent ones.
	mostAwake = 4096
)

// OfTrials returns the kind of a call of Simulate, judged by its first trial. It returns
// false if the call has no valid work, which any backend can answer.
func OfTrials(trials []tpc.Trial) (Work, bool) {
	if len(trials) == 0 || trials[0].Circuit == nil || trials[0].Circuit.Neurons() == 0 {
		return Work{}, false
	}
	first := &trials[0]
	work := Work{allNeurons, len(trials)*first.Circuit.Neurons() >= wideNeurons}
	if proof := activeset.For(first); proof != nil && (&activeset.Set{Level: isa.Default()}).Select(proof, first.Drive, activeset.Limits[0], mostAwake) {
		if work.kernels = sparseSheet; first.Circuit.Layers() > 1 {
			work.kernels = sparseLayers
		}
	}
	return work, true
}

// OfJobs returns the kind of a call of Present.
func OfJobs(jobs []memory.Job) Work { return Work{columnMemory, len(jobs) >= wideMemories} }

// String names the work, as in "faster at one column memory".
func (w Work) String() string {
	names := [...][2]string{
		sparseSheet:  {"a few sparsely driven sheets", "many sparsely driven sheets"},
		sparseLayers: {"a few sparsely driven networks of several layers", "many sparsely driven networks of several layers"},
		allNeurons:   {"simulating a small network in full", "simulating many neurons in full"},
		columnMemory: {"one column memory", "many column memories"},
	}[w.kernels]
	if w.wide {
		return names[1]
	}
	return names[0]
}
