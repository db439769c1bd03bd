package spiking

import (
	"fmt"
	"slices"
	"sync"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/param"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/internal/equation/ready"
)

func init() {
	param.BeforeChange((*Assignment).remember)
	param.AfterChanges((*Network).keepUnits)
}

// remember keeps the value that a setting on the command line is about to replace.
func (a *Assignment) remember() {
	if _, plain := param.AsNumber(string(a.Value)); !plain {
		a.replaced = a.Value
	}
}

// keepUnits gives each constant that has been replaced by a plain number, since
// remember was called, the unit that it had: 50 in place of "67*nS" becomes "50*nS". It
// changes the network's lists in place. What it cannot make sense of is left to Compile.
func (n Network) keepUnits() {
	keep := func(scope *equation.Scope, constants []Assignment) {
		for i := range constants {
			a := &constants[i]
			if _, plain := param.AsNumber(string(a.Value)); plain && a.replaced != "" {
				if dimension, err := scope.DimensionOf(string(a.replaced)); err == nil && !dimension.IsNone() {
					a.Value += "*" + Expression(dimension.String())
				}
			}
			if a.replaced != "" {
				a.replaced = ""
			}
			_ = scope.Define(a.Name, string(a.Value))
		}
	}
	global := equation.NewScope(n.DT)
	keep(global, n.Constants)
	for _, m := range n.Models {
		keep(global.Inner(), m.Constants)
	}
	for _, m := range n.SynapseModels {
		keep(global.Inner(), m.Constants)
	}
	for _, l := range n.Layers {
		keep(global.Inner(), l.Constants)
	}
	for _, p := range n.Projections {
		keep(global.Inner(), p.Constants)
	}
}

func (c *compiler) defineConstants() error {
	c.constants = equation.NewScope(c.DT)
	for _, a := range c.network.Constants {
		if err := c.constants.Define(a.Name, string(a.Value)); err != nil {
			return fault.At("constants", 0, err)
		}
	}
	return nil
}

// usage is a model as one layer or projection uses it.
type usage struct {
	key, modelKey string // In the description. A ready model has no key.
	name          string
	constants     []Assignment
	scope         *equation.Scope
}

// inModel gives an error in the model's text its place.
func (u *usage) inModel(err error) error {
	if err != nil && u.modelKey == "" {
		return fault.At(u.key+".model", 0, fmt.Errorf("in the ready model %q, %s", u.name, err.Error()))
	}
	return fault.At(u.modelKey, 0, err)
}

// layConstants puts the model's defaults under the constants of outer, and its user's over them.
func (u *usage) layConstants(outer *equation.Scope, defaults []Assignment) error {
	under := outer.Inner()
	for _, a := range defaults {
		if err := under.Default(a.Name, string(a.Value)); err != nil {
			return u.inModel(fault.At("constants", 0, err))
		}
	}
	u.scope = under.Inner()
	for _, a := range u.constants {
		if err := u.scope.Define(a.Name, string(a.Value)); err != nil {
			return fault.At(u.key+".constants", 0, err)
		}
	}
	return nil
}

// checkConstantsUsed refuses a constant of the layer or projection that changes nothing.
func (u *usage) checkConstantsUsed(variables []*equation.Variable) error {
	for _, a := range u.constants {
		if u.scope.IsUsed(a.Name) {
			continue
		}
		cause := fmt.Errorf("the model %q does not use a constant of this name%s", u.name, u.scope.Suggest(a.Name))
		if slices.ContainsFunc(variables, func(v *equation.Variable) bool { return v.Name == a.Name }) {
			cause = fmt.Errorf("this is a variable of the model %q; set it with initial", u.name)
		}
		return fault.At(u.key+".constants."+a.Name, 0, cause)
	}
	return nil
}

func (c *compiler) warnOfUnusedConstants() {
	for _, a := range c.network.Constants {
		if !c.constants.IsUsed(a.Name) {
			c.warn("constants.%s is not used by any layer or projection, and so changes nothing", a.Name)
		}
	}
}

// warnOfForgottenModels warns if a layer has the paper's neuron while a model goes unused.
func (c *compiler) warnOfForgottenModels() {
	paper := slices.IndexFunc(c.layers, func(l *layerPlan) bool { return l.paper })
	for _, m := range c.network.Models {
		if paper >= 0 && !slices.ContainsFunc(c.layers, func(l *layerPlan) bool { return l.name == m.Name }) {
			c.warn("models.%s is not used, and layer %q has the paper's neuron; a layer names its model with model = %q", m.Name, c.layers[paper].Name, m.Name)
		}
	}
}

// readyModels holds the files of package ready.
var readyModels = sync.OnceValue(func() (all Definitions) {
	for _, name := range ready.Names() {
		var one Definitions
		text, _ := ready.Text(name)
		document, err := param.ParseTOML(name, text)
		if err == nil {
			err = param.Apply(&one, document.Table)
		}
		if err != nil {
			panic(err) // They are part of the program, and a test compiles each.
		}
		all.Models, all.SynapseModels = append(all.Models, one.Models...), append(all.SynapseModels, one.SynapseModels...)
	}
	return all
})

// findModel returns the user's own model of the usage's name, or else the ready one.
func findModel[M Model | SynapseModel](u *usage, table string, own, readyMade []M, nameOf func(M) string) (M, error) {
	var names []string
	for i, m := range slices.Concat(own, readyMade) {
		if names = append(names, nameOf(m)); nameOf(m) == u.name {
			if i < len(own) {
				u.modelKey = table + "." + u.name
			}
			return m, nil
		}
	}
	hint := param.Suggest(u.name, names)
	if hint == "" {
		hint = fmt.Sprintf("; the choices are %v", names)
	}
	var none M
	return none, fault.At(u.key+".model", 0, fmt.Errorf("%q is not in [%s], and is not a ready model of that kind%s", u.name, table, hint))
}
