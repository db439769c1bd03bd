// Package wiring holds a spiking network in the form that the kernels read: a program for
// each layer, and synapses with integer delays and weights. Package spiking fills it and
// the backends share it, so all rounding happens once, before any of them runs.
//
// A backend takes a step in two phases. First each layer runs its kernel, which consumes the
// sums in its channels and gives the step's spikes. Then all that is due for the next step's
// kernels is added to the channels. So a Delay here counts the steps from a spike to the
// kernel that consumes it, and is at least 1.
package wiring

import (
	"math"
	"sync"
)

// The channels of the paper's neuron.
const (
	Excitatory = iota
	Inhibitory
)

const (
	// MaxDrive bounds a drive, in nS.
	MaxDrive = 1e6
	// WeightResolution is the number of whole parts into which a weight of 1 nS onto the
	// paper's neuron is split.
	WeightResolution = 1e9
	// PotassiumFloor is the least potassium conductance, in nS. It is far too small
	// to change a voltage, and keeps the decay out of the denormal numbers.
	PotassiumFloor float32 = 0x1p-60
)

// Tables is a compiled network. It does not change once it is built.
type Tables struct {
	Layers  []Layer
	Neurons int
	Steps   int
	Bins    int     // Of 1 ms.
	DT      float64 // ms
	// FrameSteps is the length of a frame of drive; 0 if there is only one.
	FrameSteps int
	// Slots is the longest delay that can end within a trial, plus one.
	Slots int
	// Channels is the most channels that a layer has, and at least 1.
	Channels int
	// SumBytes is the size of the narrowest integer that holds any channel's sum: 1, 2 or 4.
	// Only sums of 4 bytes can be negative.
	SumBytes int
	// Plain is set if all layers have the paper's neuron, and all projections are in Outgoing.
	Plain bool
	// Plastic lists the projections that have a synapse model, in order.
	Plastic []*Listed
	// Summaries has an entry for each projection of the description.
	Summaries []Summary
	// Noise holds equally likely factors on a synaptic event; nil without noise.
	Noise *NoiseTable

	derived sync.Map
}

// Layer is a sheet and the projections that leave it.
type Layer struct {
	Name          string
	Width, Height int
	First         int // Index of its first neuron.
	// Channels is the number of sums of arrivals that each neuron has. The last Learnt of
	// them are fed by plastic synapses.
	Channels, Learnt int
	// Neuron is nil for a layer that only fires the Spikes, which are sorted.
	Neuron *Neuron
	Spikes []Spike

	// The projections that leave it are of three kinds.
	Outgoing []Projection
	Sampled  []*Sampled
	Listed   []*Listed

	// The rest is for the paper's neuron.
	Constants
	// Offset, in mV, is added to a kernel's voltage to give the user's. It puts the
	// kernel's threshold at or below −1 mV, so no voltage decays to a denormal number.
	Offset float32
	// MaxInput bounds the sum in one cell of the layer's ring, in units, by channel.
	MaxInput [2]float64
}

// Spike is a neuron that fires in a step.
type Spike struct{ Step, Neuron uint32 }

// Summary describes a projection to people.
type Summary struct {
	// Synapses is their number, or for a stencil the number without the edges' losses.
	Synapses float64
	// Dead says why it cannot affect its target, and is empty if it can.
	Dead string
}

// Size returns the number of neurons.
func (l *Layer) Size() int { return l.Width * l.Height }

// Reach returns the smallest box that holds the taps of all Outgoing, and the offset (0, 0).
func (l *Layer) Reach() (reach Box) {
	for i := range l.Outgoing {
		reach = reach.Union(l.Outgoing[i].Reach)
	}
	return reach
}

// Constants are a neuron's constants. Assembly and shaders rely on their order.
type Constants struct {
	Rate                   float32    // dt/C, in ms/pF.
	Leak                   float32    // nS
	Rest, Reset, Threshold float32    // mV
	Potassium              float32    // Reversal potential, mV.
	Decay                  float32    // Of gK in one step.
	Kick                   float32    // nS
	Reversal               [2]float32 // mV, by channel.
	Quantum                [2]float32 // nS for one unit of a ring, by channel.
}

// Link is what all kinds of projection have. The magnitudes of the weights that can meet
// in one sum add up to less than 2³¹, noise included.
type Link struct {
	ID             uint32 // Its place in the description, which keys the noise.
	Source, Target int    // Indices of layers.
	Channel        int
}

// Projection is a stencil that each neuron of a layer applies to a target layer.
type Projection struct {
	Link
	Periodic bool
	// Taps is sorted by delay. It leaves out what would arrive after the trial's end.
	Taps []Tap
	// Reach is the smallest box that holds the taps and the offset (0, 0).
	Reach Box
}

// Tap is one synapse of a stencil. An offset is less than the target's size.
type Tap struct {
	DX, DY int32
	Delay  int32  // Steps, at least 1.
	Weight uint32 // Quanta of the channel, in two's complement.
}

// Box is a rectangle of offsets, with its limits included.
type Box struct{ Left, Right, Top, Bottom int }

// Union returns the smallest box that holds both.
func (b Box) Union(c Box) Box {
	return Box{min(b.Left, c.Left), max(b.Right, c.Right), min(b.Top, c.Top), max(b.Bottom, c.Bottom)}
}

// With returns the smallest box that also holds a tap.
func (b Box) With(tap Tap) Box {
	return b.Union(Box{int(tap.DX), int(tap.DX), int(tap.DY), int(tap.DY)})
}

// Centre maps a coordinate in a source of the given size to the cell of the target
// that holds the source cell's centre.
func Centre(coordinate, source, target int) int {
	return (2*coordinate + 1) * target / (2 * source)
}

// Centre returns the cell of the target on which a neuron of the source, counted within its
// layer, centres a stencil.
func (t *Tables) Centre(link Link, neuron int) (x, y int) {
	source, target := &t.Layers[link.Source], &t.Layers[link.Target]
	return Centre(neuron%source.Width, source.Width, target.Width), Centre(neuron/source.Width, source.Height, target.Height)
}

// Reached returns the neuron of a layer at which a tap lands from a centre, if there is one.
func (l *Layer) Reached(x, y int, tap Tap, periodic bool) (neuron int, ok bool) {
	x, y = x+int(tap.DX), y+int(tap.DY)
	if periodic {
		x, y = Wrapped(x, l.Width), Wrapped(y, l.Height)
	}
	return y*l.Width + x, uint(x) < uint(l.Width) && uint(y) < uint(l.Height)
}

// Wrapped returns i mod n, for i from −n to 2n − 1.
func Wrapped(i, n int) int {
	i += n & (i >> 63)
	return i - n&((n-1-i)>>63)
}

// Bin returns the millisecond in which a step starts. The tolerances undo the
// rounding of a decimal dt.
func (t *Tables) Bin(step int) int {
	return int(math.Floor(float64(float64(step)*t.DT*(1+1e-15)) + 1e-9))
}

// Frame returns the part of a drive that holds at a step. It is empty if the drive is.
func (t *Tables) Frame(drive []float32, step int) []float32 {
	if len(drive) == 0 {
		return nil
	}
	frame := 0
	if t.FrameSteps > 0 {
		frame = min(step/t.FrameSteps, len(drive)/t.Neurons-1)
	}
	return drive[frame*t.Neurons : (frame+1)*t.Neurons]
}

// LayerOf returns the index of the layer that holds a neuron.
func (t *Tables) LayerOf(neuron int) int {
	layer := len(t.Layers) - 1
	for t.Layers[layer].First > neuron {
		layer--
	}
	return layer
}

// Derived returns build(t), which it computes once for each type T. Backends keep
// their own layouts here, so that these live exactly as long as the circuit.
func Derived[T any](t *Tables, build func(*Tables) *T) *T {
	key := (*T)(nil)
	once, ok := t.derived.Load(key)
	if !ok {
		once, _ = t.derived.LoadOrStore(key, sync.OnceValue(func() *T { return build(t) }))
	}
	return once.(func() *T)()
}
