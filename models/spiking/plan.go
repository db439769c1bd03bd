package spiking

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/param"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/internal/equation/unit"
)

// mostStored is the expected number of synapses above which Auto regenerates a projection.
const mostStored = 1 << 25

// form is how a projection's synapses are held.
type form int

const (
	stencilForm form = iota // wiring.Projection
	sampledForm             // wiring.Sampled
	listedForm              // wiring.Listed
)

// projectionPlan is a projection on its way through the compiler.
type projectionPlan struct {
	Projection
	usage
	link           wiring.Link
	source, target *layerPlan
	form           form
	expected       float64 // Synapses.

	weight, delay, probability *equation.Formula // Probability is nil if there is none.
	synapse                    *equation.Synapse // Nil unless it has a model.
	initial                    []wiring.Initial
	ownInitial                 int // The first of initial that is not the model's.

	stencil *stencil // Nil for a list, an indegree, or all pairs with one probability.
	rows    *rows    // Nil unless it is listed.
}

func (p *projectionPlan) fail(err error) error {
	return placed(p.key, fmt.Sprintf("projection from %q to %q: ", p.Source, p.Target), err)
}

// planProjections checks all projections and the room for them, before any is built.
func (c *compiler) planProjections() error {
	if n := len(c.network.Projections); n > maxProjections {
		return fault.Input("the network has %d projections; the limit is %d", n, maxProjections)
	}
	room, bytes := maxStencilCells, 0.0
	for i, projection := range c.network.Projections {
		p := &projectionPlan{Projection: projection, usage: usage{key: "projections." + strconv.Itoa(i), name: projection.Model, constants: projection.Constants}}
		p.link.ID, c.projections = uint32(i), append(c.projections, p)
		for _, stage := range []func(*projectionPlan) error{c.findLayers, (*projectionPlan).checkWiring, c.checkEffect, c.checkFormulas} {
			if err := stage(p); err != nil {
				return p.fail(err)
			}
		}
		if err := c.chooseForm(p, &room); err != nil {
			return p.fail(err)
		}
		bytes += p.bytes()
	}
	if err := ram.Require("storing the synapses", bytes); err != nil || bytes == 0 {
		return err
	}
	for _, l := range c.layers { // A trial checks this too, but only after the synapses have been built.
		if l.model != nil {
			bytes += 4 * float64(l.Size()) * float64(len(l.model.Start())+len(l.channels))
		}
	}
	return ram.Require("the network", bytes)
}

func (c *compiler) findLayers(p *projectionPlan) error {
	p.link.Source, p.link.Target = c.layerIndex(p.Source), c.layerIndex(p.Target)
	var names []string
	if p.link.Source >= 0 && p.link.Target >= 0 {
		p.source, p.target = c.layers[p.link.Source], c.layers[p.link.Target]
		return nil
	}
	for _, l := range c.layers {
		names = append(names, l.Name)
	}
	if p.link.Source < 0 {
		return fmt.Errorf("source %q is not the name of a layer%s", p.Source, param.Suggest(p.Source, names))
	}
	return fmt.Errorf("target %q is not the name of a layer%s", p.Target, param.Suggest(p.Target, names))
}

func (p *projectionPlan) isListed() bool { return p.List != nil || p.Synapses != "" }

// checkWiring refuses settings that the shape would ignore, or that empty it.
func (p *projectionPlan) checkWiring() error {
	outlined := p.Radius != 0 || p.InnerRadius != 0 || p.Aperture != 0 || p.Direction != 0
	switch {
	case p.isListed() && (outlined || p.Shape != Disc || p.Probability != "" || p.Indegree != 0):
		return errors.New("synapses lists the pairs, so there can be no shape, radius, probability or indegree")
	case p.isListed():
		return fault.At(p.key+".synapses", 0, p.checkList())
	case p.Indegree != 0 && (p.Shape != All || p.Probability != ""):
		return errors.New(`indegree needs shape = "all", and no probability`)
	case p.Indegree != 0 && p.source == p.target && p.source.Size() == 1:
		return errors.New("the layer's one neuron has no other to draw as a source")
	case p.Shape == All && outlined:
		return errors.New(`shape = "all" has no radius, direction or aperture`)
	case p.InnerRadius > p.Radius:
		return fmt.Errorf("inner_radius = %g exceeds radius = %g", p.InnerRadius, p.Radius)
	case p.Shape == Disc && p.InnerRadius != 0:
		return errors.New(`a disc has no inner_radius; set shape = "ring"`)
	case p.Shape != Sector && (p.Aperture != 0 || p.Direction != 0):
		return fmt.Errorf(`a %s has no direction or aperture; set shape = "sector"`, p.Shape)
	case p.Shape == Sector && p.Aperture == 0:
		return errors.New("a sector needs an aperture above 0")
	}
	return nil
}

// checkEffect works out what a spike does to the target.
func (c *compiler) checkEffect(p *projectionPlan) error {
	switch {
	case p.Model == "" && (len(p.Constants)+len(p.Initial) > 0 || p.Frozen):
		return errors.New("constants, initial and frozen are for a projection with a synapse model")
	case p.target.paper && (p.Onto != "" || p.Model != ""):
		return fmt.Errorf("layer %q has the paper's neuron, which takes kind and weight, but no onto or synapse model", p.Target)
	case p.target.paper && p.Kind == Inhibitory:
		p.link.Channel = wiring.Inhibitory
	case p.target.paper:
	case p.Kind == Inhibitory:
		return errors.New("kind is for the paper's neuron; onto a model, inhibit through the variable that onto names, or by a negative weight")
	case p.Model != "":
		return c.checkSynapseModel(p)
	case p.target.model == nil:
		return fmt.Errorf("layer %q only fires its listed spikes, so nothing can be added to it", p.Target)
	case p.Onto == "":
		var names []string
		for _, v := range p.target.model.Variables {
			names = append(names, v.Name)
		}
		return fmt.Errorf("layer %q has a model, so the projection needs a synapse model, or onto with one of the variables %v", p.Target, names)
	default:
		v, err := p.target.model.Receiver(p.Onto)
		if err != nil {
			return fault.At(p.key+".onto", 0, err)
		}
		l := p.target
		if p.link.Channel = slices.IndexFunc(l.channels, func(c equation.Channel) bool { return c.Variable == v.Index }); p.link.Channel < 0 {
			p.link.Channel, l.channels = len(l.channels), append(l.channels, equation.Channel{Variable: v.Index})
		}
	}
	return nil
}

func (c *compiler) checkFormulas(p *projectionPlan) (err error) {
	dimension := unit.Conductance
	if !p.target.paper && p.synapse == nil {
		dimension = p.target.model.Variables[p.target.channels[p.link.Channel].Variable].Dimension
	}
	if p.weight, err = c.constants.WiringFormula("weight", string(p.Weight), dimension, true); err == nil {
		p.delay, err = c.constants.WiringFormula("delay", string(p.Delay), unit.Time, true)
	}
	if err == nil && p.Probability != "" {
		p.probability, err = c.constants.WiringFormula("probability", string(p.Probability), unit.Dimension{}, false)
	}
	if err != nil {
		return fault.At(p.key, 0, err)
	}
	return c.checkColumns(p)
}

// byDistance reports whether the weights and delays depend on nothing but the distance.
func (p *projectionPlan) byDistance() bool {
	return p.synapse == nil && p.weight.DependsOnlyOn(equation.Distance) && p.delay.DependsOnlyOn(equation.Distance)
}

func (c *compiler) chooseForm(p *projectionPlan, room *int) (err error) {
	sources, targets := float64(p.source.Size()), float64(p.target.Size())
	p.form = listedForm
	switch {
	case p.isListed():
		p.expected = float64(len(p.List.Sources))
	case p.Indegree > 0:
		p.expected = targets * float64(p.Indegree)
	case p.Shape == All && (p.probability == nil || p.probability.DependsOnlyOn()):
		probability, err := c.newRules(p).probabilityAt(0)
		if p.expected = float64(sources*targets) * probability; err != nil {
			return err
		}
	default:
		if p.stencil, err = c.newStencil(p, room); err != nil {
			return err
		}
		p.expected = p.stencil.expected(p)
		if p.byDistance() && p.probability == nil {
			p.form = stencilForm
		} else if p.byDistance() && (p.Storage == Regenerated || p.Storage != Stored && p.expected > mostStored) {
			p.form = sampledForm
		}
	}
	const regenerable = "a shape with a radius or a probability by distance, whose weight and delay depend on the distance alone,"
	switch {
	case p.Storage == Regenerated && p.form == listedForm:
		return fault.At(p.key+".storage", 0, errors.New("only "+regenerable+" can be regenerated"))
	case p.form == listedForm && p.expected > 0.99*math.MaxUint32:
		return fmt.Errorf("it has about %.3g synapses, and at most 4·10⁹ can be stored; only %s needs no memory for them", p.expected, regenerable)
	}
	return nil
}

// bytes bounds the memory that building the projection takes.
func (p *projectionPlan) bytes() float64 {
	if p.form != listedForm {
		return 0
	}
	each := 2.0
	if p.target.Size() > math.MaxUint16+1 {
		each = 4
	}
	if p.synapse != nil {
		each += float64(12 + 4*p.synapse.Words())
	} else if !p.hasOneWeight() {
		each += 12
	}
	if p.isListed() || p.Indegree > 0 {
		each += 12
	}
	return p.expected*each + 16*p.groups() + 4*float64(p.source.Size()) + 12*float64(p.target.Size())
}

// groups returns about the most groups of one source and one delay that its synapses can form.
func (p *projectionPlan) groups() float64 {
	groups := float64(p.source.Size())
	if p.stencil != nil && p.delay.DependsOnlyOn(equation.Distance) {
		groups *= float64(p.stencil.delays())
	} else if !p.delay.DependsOnlyOn() || p.DelayPerCell > 0 || p.column("delay") != nil {
		groups = p.expected
	}
	return min(groups, p.expected)
}

func (p *projectionPlan) hasOneWeight() bool {
	return p.weight.DependsOnlyOn() && p.Sigma == 0 && p.column("weight") == nil
}
