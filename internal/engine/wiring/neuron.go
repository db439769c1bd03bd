package wiring

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/internal/equation/program"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

// Neuron is the compiled model of a layer.
type Neuron struct {
	Step *equation.Kernel
	// Variables are the first planes of state.
	Variables []Variable
	// Start has a word for each plane of state, which Initial then changes in order.
	Start   []uint32
	Initial []Initial
	// Observe compiles what a probe records, and returns its unit. See equation.Neuron.Observe.
	Observe func(name string) (kernel *equation.Kernel, unit string, err error)
	// Channels says to what each sum of arrivals is added. It is nil for the paper's neuron.
	Channels []equation.Channel
	// Shown is the variable that a display should show, from Low to High; or −1.
	Shown     int
	Low, High float32
}

// Variable describes a variable of a neuron or a synapse.
type Variable struct {
	Name, Unit string
	// Transient is set for a neuron's variable that its reset replaces, and for a synapse's
	// that is event-driven.
	Transient bool
}

// Initial is an initial value, with its key in the description.
type Initial struct {
	equation.Setting
	Key string
}

// Driven reports whether the layer's neurons read their drive.
func (l *Layer) Driven() bool {
	return l.Neuron != nil && slices.Contains(l.Neuron.Step.Planes, equation.Plane{Kind: equation.Drive})
}

// Planes returns the number of words in the state of each neuron.
func (l *Layer) Planes() int {
	if l.Neuron == nil {
		return 0
	}
	return len(l.Neuron.Start)
}

// Place returns a neuron's word in a plane of the kind Element, Column or Row.
func (l *Layer) Place(kind equation.Kind, neuron int) int {
	switch kind {
	case equation.Column:
		return neuron % l.Width
	case equation.Row:
		return neuron / l.Width
	}
	return neuron
}

// SpikesAt returns those of the layer's listed Spikes that fall in a step.
func (l *Layer) SpikesAt(step int) []Spike {
	before := func(s Spike, step int) int { return int(s.Step) - step }
	from, _ := slices.BinarySearchFunc(l.Spikes, step, before)
	to, _ := slices.BinarySearchFunc(l.Spikes[from:], step+1, before)
	return l.Spikes[from:][:to]
}

// TrialKey is what selects a trial's random numbers.
type TrialKey struct {
	Seed uint64
	ID   uint32
}

// The uses of a trial's key.
const (
	neuronDraws = iota + 2 // The counters of synaptic noise may be anything, but under another key.
	synapseDraws
	initialDraws
)

func (k TrialKey) block(use, owner, index int) [4]uint32 {
	return rng.Philox([4]uint32{k.ID, uint32(owner), uint32(index), uint32(use)}, ^k.Seed)
}

func (k TrialKey) uniforms(kernel *equation.Kernel, use, owner int) []uint32 {
	uniforms, block := slices.Clone(kernel.Uniforms), k.block(use, owner, 0)
	copy(uniforms[equation.KeyUniform:], block[:2])
	return uniforms
}

// ForLayer returns the uniforms of a kernel of a layer, all but the step.
func (k TrialKey) ForLayer(kernel *equation.Kernel, layer int) []uint32 {
	return k.uniforms(kernel, neuronDraws, layer)
}

// ForSynapses returns the uniforms of a kernel of a projection, all but the step.
func (k TrialKey) ForSynapses(kernel *equation.Kernel, p *Listed) []uint32 {
	return k.uniforms(kernel, synapseDraws, int(p.ID))
}

// Word returns an initial value as it is stored, or false if it is too large or NaN.
func Word(x float64) (uint32, bool) {
	if math.Abs(x) <= program.Tiny {
		return 0, true
	}
	word := math.Float32bits(float32(x))
	return word, !program.IsHuge(word)
}

// initialChunk is the number of neurons whose initial values one thread works out at a time.
const initialChunk = 1 << 13

// Initialise fills state, which is [plane][neuron], with how a layer starts a trial.
func (t *Tables) Initialise(layer int, key TrialKey, state []uint32, threads int) error {
	l := &t.Layers[layer]
	if l.Neuron == nil {
		return nil
	}
	size := l.Size()
	for plane, word := range l.Neuron.Start {
		Fill(state[plane*size:][:size], word)
	}
	varies := func(initial Initial) bool {
		return initial.Random || slices.ContainsFunc(initial.Inputs, func(p equation.Plane) bool { return p.Kind != equation.State })
	}
	if slices.ContainsFunc(l.Neuron.Initial, varies) {
		return parallel.For(context.Background(), threads, (size+initialChunk-1)/initialChunk, func(_, chunk int) error {
			return l.setInitial(layer, key, state, chunk*initialChunk, min(size, (chunk+1)*initialChunk))
		})
	}
	err := l.setInitial(layer, key, state, 0, 1)
	for _, initial := range l.Neuron.Initial {
		Fill(state[initial.Variable*size:][:size], state[initial.Variable*size])
	}
	return err
}

// setInitial works out the initial values of some neurons of the layer with the given index.
func (l *Layer) setInitial(layer int, key TrialKey, state []uint32, neuron, end int) error {
	values := make([]float64, len(l.Neuron.Variables))
	input := func(p equation.Plane) float64 {
		switch p.Kind {
		case equation.State:
			return values[p.Index]
		case equation.Element, equation.Column, equation.Row:
			return float64(l.Place(p.Kind, neuron))
		}
		return 0 // The time.
	}
	evaluators := make([]func(uint64) float64, len(l.Neuron.Initial))
	for k, initial := range l.Neuron.Initial {
		block := key.block(initialDraws, layer, k)
		evaluators[k] = initial.Evaluator(uint64(block[0])|uint64(block[1])<<32, input)
	}
	for ; neuron < end; neuron++ {
		clear(values)
		for k, initial := range l.Neuron.Initial {
			x := evaluators[k](uint64(neuron))
			word, ok := Word(x)
			if !ok {
				return fault.At(initial.Key, 0, fmt.Errorf("this comes to %g for neuron %d of layer %q", x, neuron, l.Name))
			}
			values[initial.Variable], state[initial.Variable*l.Size()+neuron] = x, word
		}
	}
	return nil
}

// Fill sets all words, by doubling copies.
func Fill[T uint32 | float32](words []T, word T) {
	if len(words) > 0 {
		words[0] = word
	}
	for done := 1; done < len(words); {
		done += copy(words[done:], words[:done])
	}
}

// Remembered returns an Observe that compiles each name once.
func Remembered(observe func(string) (*equation.Kernel, string, error)) func(string) (*equation.Kernel, string, error) {
	type entry struct {
		kernel *equation.Kernel
		unit   string
		err    error
	}
	var mutex sync.Mutex
	known := map[string]entry{}
	return func(name string) (*equation.Kernel, string, error) {
		mutex.Lock()
		defer mutex.Unlock()
		e, ok := known[name]
		if !ok {
			e.kernel, e.unit, e.err = observe(name)
			known[name] = e
		}
		return e.kernel, e.unit, e.err
	}
}
