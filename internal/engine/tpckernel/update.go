package tpckernel

import (
	"unsafe"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// Lanes is the number of neurons of which every update takes a whole multiple.
const Lanes = 16

// Cell is a cell of a delay ring: the narrowest that holds the sums keeps most in the cache.
type Cell interface{ uint8 | uint16 | uint32 }

// Neurons is a run of neurons of one layer. Its slices have one length, a positive
// multiple of Lanes.
type Neurons struct {
	Constants                 *wiring.Constants
	Voltage, Potassium, Drive []float32
}

// cellsOf returns the address of a cell for each neuron, or nil for nil.
func cellsOf[T Cell](n *Neurons, cells []T) *byte {
	if cells == nil {
		return nil
	}
	return (*byte)(unsafe.Pointer(&cells[:len(n.Voltage)][0]))
}

// LevelFloor is added to a level in a step without a spike, so that none becomes denormal.
const LevelFloor float32 = 0x1p-40

// Watched is neurons with the levels of package activeset.
type Watched struct {
	Neurons
	Levels       []float32 // +Inf for a neuron that must not fire.
	Decay, Limit float32
	First        int32 // The number that the first neuron has in a list of spikes.

	// AVX2 repeats its 17 constants here at the first step, with room to align them.
	// So Constants and Decay must not change after that.
	repeated   [18 * 8]float32 //nolint:unused // The assembly uses it.
	isRepeated bool            //nolint:unused // The assembly uses it.
}

// Watch takes the neurons one step further, and clears the ring cells that it reads. A nil
// inhibition stands for zeros. It lists the neurons that fired in spiking, which must have
// room for all; and reports whether the level of one passed the limit.
func Watch[T Cell](level isa.Level, w *Watched, excitation, inhibition []T, spiking []int32) (count int, passed bool) {
	if level != isa.Portable {
		return watchVector(level, w, int(unsafe.Sizeof(excitation[0])), cellsOf(&w.Neurons, excitation), cellsOf(&w.Neurons, inhibition), &spiking[:len(w.Voltage)][0])
	}
	return watchPortable(w, excitation, inhibition, spiking)
}

func watchPortable[T Cell](w *Watched, excitation, inhibition []T, spiking []int32) (count int, passed bool) {
	const exc, inh = wiring.Excitatory, wiring.Inhibitory
	c, voltage := *w.Constants, w.Voltage
	potassium, drive, levels, excitation := w.Potassium[:len(voltage)], w.Drive[:len(voltage)], w.Levels[:len(voltage)], excitation[:len(voltage)]
	for i, v := range voltage {
		open := drive[i] + float32(float32(excitation[i])*c.Quantum[exc])
		current, total := float32(open*(c.Reversal[exc]-v)), open+c.Leak+potassium[i]
		current += float32(c.Leak * (c.Rest - v))
		current += float32(potassium[i] * (c.Potassium - v))
		if inhibition != nil {
			open = float32(float32(inhibition[i]) * c.Quantum[inh])
			current += float32(open * (c.Reversal[inh] - v))
			total, inhibition[i] = total+open, 0
		}
		v += float32(c.Gain(total) * current)
		g := float32(potassium[i] * c.Decay)
		if g < wiring.PotassiumFloor {
			g = wiring.PotassiumFloor
		}
		level := float32(levels[i] * w.Decay)
		if v >= c.Threshold {
			v, g, level = c.Reset, g+c.Kick, level+1
			spiking[count], passed = w.First+int32(i), passed || level > w.Limit
			count++
		} else {
			level += LevelFloor
		}
		voltage[i], potassium[i], levels[i], excitation[i] = v, g, level, 0
	}
	return count, passed
}
