package encode

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/param"
	"github.com/striate-sim/striate/models/spiking"
	"github.com/striate-sim/striate/models/tpc"
)

// The networks.
const (
	basic    = "basic"
	enhanced = "enhanced"
	custom   = "custom"
)

// paperSize is the side of the paper's sheet, in cells.
const paperSize = 40

// Params are the parameters of "striate encode".
type Params struct {
	Network string `key:"network" choices:"basic,enhanced,custom" help:"one of the paper's networks, or the one that layers and projections declare"`
	Width   int    `key:"width" unit:"cells" min:"0" max:"1048576" help:"width of the basic sheet, or of layers that give none; 0 is that of a drive, or 40 for pictures"`
	Height  int    `key:"height" unit:"cells" min:"0" max:"1048576" help:"height, likewise"`
	tpc.Params
	InputParams

	FrameDuration float64 `key:"frame_duration" unit:"ms" min:"0" max:"1e8" help:"time for which each frame of an input is shown; 0 for a constant drive"`
	Spikes        bool    `key:"spikes" help:"write every spike to spikes.npy"`
	Learn         bool    `key:"learn" omit:"zero" help:"start each trial with the synapses that the one before left"`
	Probes        []Probe `key:"probes" help:"neurons whose voltage, or another variable, is written to voltage.npy"`
	spiking.Definitions
	Layers      []spiking.Layer      `key:"layers" help:"sheets of a custom network"`
	Projections []spiking.Projection `key:"projections" help:"connections of a custom network"`
}

// Probe is a neuron of which a variable is recorded.
type Probe struct {
	Layer    string `key:"layer" help:"name of the neuron's layer; empty for the first"`
	X        int    `key:"x" unit:"cells" min:"0" help:"column, from 0 at the left"`
	Y        int    `key:"y" unit:"cells" min:"0" help:"row, from 0 at the top"`
	Variable string `key:"variable" omit:"zero" help:"variable or subexpression to record; v by default"`
}

func defaults() *Params {
	return &Params{Network: basic, Params: tpc.DefaultParams(), InputParams: DefaultInputParams()}
}

// Validate refuses settings that the chosen network would ignore. Declaring layers
// chooses the custom network.
func (p *Params) Validate() error {
	if p.Network == basic && len(p.Layers) > 0 {
		p.Network = custom
	}
	switch {
	case p.Network == enhanced && len(p.Layers) > 0:
		return fault.Input("network = enhanced has its own layers: remove it, or remove [[layers]]")
	case p.Network == enhanced && (cmp.Or(p.Width, paperSize) != paperSize || cmp.Or(p.Height, paperSize) != paperSize):
		return fault.Input("the width and height of the enhanced network are fixed, at %d", paperSize)
	case len(p.Layers) == 0 && (p.Network == custom || len(p.Projections)+len(p.Constants)+len(p.Models)+len(p.SynapseModels) > 0):
		return fault.Input("a custom network needs [[layers]] in the file given to --config")
	case p.Learn && !slices.ContainsFunc(p.Projections, func(p spiking.Projection) bool { return p.Model != "" }):
		return fault.About("learn", `learn = true, but no projection has a synapse model such as model = "stdp", so nothing could be learnt`)
	case p.Network != custom:
		return nil
	}
	usual := param.Texts(new(tpc.DefaultParams()))
	for i, f := range param.Fields(&p.Params) {
		if f.Value != usual[i] && !slices.Contains(sharedKeys, f.Key) {
			return fault.Input("%s = %s is for the paper's networks, and would change nothing here: a custom network "+
				"has its constants in [[layers]] and [[projections]], which --set reaches as in projections.0.weight=0.2", f.Key, f.Value)
		}
	}
	param.Changed(new(p.describe(0, 0))) // Constants that were set to plain numbers keep their units.
	return p.requireSizes(func(l spiking.Layer) bool { return l.Spikes != "" }, "its list of spikes does not say how many neurons it has")
}

// describe returns the network, for an input of the given size. Its lists are not loaded.
func (p *Params) describe(width, height int) spiking.Network {
	width, height = cmp.Or(p.Width, width), cmp.Or(p.Height, height)
	network := p.Basic(width, height).General()
	switch p.Network {
	case enhanced:
		network = p.Enhanced().General()
	case custom:
		network.Definitions, network.Layers, network.Projections = p.Definitions, slices.Clone(p.Layers), p.Projections
		for i, l := range p.Layers {
			if l.Size == 0 {
				network.Layers[i].Width, network.Layers[i].Height = cmp.Or(l.Width, width), cmp.Or(l.Height, height)
			}
		}
	}
	network.FrameDuration = p.FrameDuration
	return network
}

// requireSizes refuses a layer of some kind that would get its size from the input, and says why it cannot.
func (p *Params) requireSizes(isOfKind func(spiking.Layer) bool, why string) error {
	for i, l := range p.Layers {
		if isOfKind(l) && l.Size == 0 && (cmp.Or(l.Width, p.Width) == 0 || cmp.Or(l.Height, p.Height) == 0) {
			return fault.About("layers."+strconv.Itoa(i), "layer %q needs size, or both width and height, since %s", l.Name, why)
		}
	}
	return nil
}
