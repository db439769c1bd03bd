package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// longestLeadIn bounds the steps that are tried.
const longestLeadIn = 256

// leadIn is the steps of a trial before its first spike. The paper's models give one drive to all neurons that
// have any, and then two neurons of a layer stand for all of them. Trials with the same drive share it.
type leadIn struct {
	tables *wiring.Tables
	drive  float32 // nS
	steps  int
	layers []leadState
}

// leadState is that of a neuron without drive and of one with it.
type leadState struct{ voltage, potassium [2]float32 }

// find takes the layers as far as none fires. With a drive of 0, which stands for unequal ones, they stay at rest.
func (l *leadIn) find(t *wiring.Tables, drive float32) {
	if l.tables == t && l.drive == drive {
		return
	}
	l.tables, l.drive, l.steps, l.layers = t, drive, 0, l.layers[:0]
	for i := range t.Layers {
		l.layers = append(l.layers, leadState{voltage: [2]float32{t.Layers[i].Rest, t.Layers[i].Rest}})
	}
	pair := tpckernel.Neurons{Drive: []float32{0, drive}, Levels: make([]float32, 2), Bins: make([]int32, 1)}
	next, sums, spiking, counts := slices.Clone(l.layers), make([]uint16, 2*t.Channels), make([]int32, 2), make([]uint32, 1)
	for pair.Inhibition = len(sums) - 2; drive > 0 && l.steps < min(t.Steps, longestLeadIn); l.steps++ {
		for i := range next {
			pair.Constants, pair.Voltage, pair.Potassium = &t.Layers[i].Constants, next[i].voltage[:], next[i].potassium[:]
			if tpckernel.Update(isa.Portable, &pair, sums, spiking, counts) > 0 {
				return
			}
		}
		copy(l.layers, next)
	}
}

// spread gives some neurons their state and their first level, without a branch.
func (s *leadState) spread(voltage, potassium, levels, drive []float32) {
	wiring.Fill(potassium, s.potassium[0]) // It does not depend on the drive.
	voltages, firstLevels := s.voltage, [2]float32{float32(math.Inf(1)), 0}
	voltage, levels = voltage[:len(drive)], levels[:len(drive)]
	for i, value := range drive {
		driven := -math.Float32bits(value) >> 31
		voltage[i], levels[i] = voltages[driven], firstLevels[driven]
	}
}
