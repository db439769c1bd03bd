package tpckernel

import (
	"math"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// Lanes is the number of neurons of which every update takes a whole multiple.
const Lanes = 16

// Cell is a cell of a delay ring: the narrowest that holds the sums keeps most in the cache.
type Cell interface{ uint8 | uint16 | uint32 }

// Neurons is a run of neurons with the same constants. Their number is a positive multiple of Lanes.
type Neurons struct {
	Constants                 *wiring.Constants
	Voltage, Potassium, Drive []float32
	// Inhibition is the number of cells from a neuron's excitation to its inhibition, or 0 if it has none.
	Inhibition int
	First      int32 // The number that the first neuron has in a list of spikes.
	// Calm promises that no step overshoots, so that the gain is always Euler's.
	Calm bool

	// Levels are those of package activeset, and +Inf for a neuron that must not fire. So that they
	// need no work in a step without spikes, their Unit grows in each step, and they do not decay.
	Levels              []float32
	Unit, Growth, Limit float32
	// Passed becomes other than 0 when a spike takes a level above Limit units.
	Passed uint32

	// Update works on groups of Lanes neurons. Bins has for each the index of the count that takes
	// its spikes, and Firing is room for a list of them all.
	Bins, Firing []int32
}

// Rescale keeps the Unit in range, and returns the number of steps for which it then stays so.
func (n *Neurons) Rescale() (steps int) {
	const largeUnit, tiny = 0x1p32, 0x1p-40
	if n.Unit > largeUnit {
		for i, level := range n.Levels {
			n.Levels[i] = max(level/n.Unit, tiny) // None becomes denormal.
		}
		n.Unit = 1
	}
	_, bits := math.Frexp(float64(n.Growth))
	return 64 / bits
}

// Update takes the neurons one step further, and clears the ring cells that it reads. It lists
// the neurons that fired in spiking, which must have room for all, adds them to the counts, and returns their number.
func Update(level isa.Level, n *Neurons, cells []uint16, spiking []int32, counts []uint32) int {
	if level == isa.Portable {
		return n.count(counts, spiking[:updatePortable(n, cells, spiking)])
	}
	last := len(n.Voltage) - 1
	_, _, _, _ = cells[n.Inhibition+last], spiking[last], n.Firing[last/Lanes], counts[n.Bins[last/Lanes]]
	return updateVector(level, n, cells, spiking, counts)
}

// count adds some spikes to the counts, and returns their number.
func (n *Neurons) count(counts []uint32, spiking []int32) int {
	for _, neuron := range spiking {
		counts[n.Bins[uint32(neuron-n.First)/Lanes]]++
	}
	return len(spiking)
}

func updatePortable[T Cell](n *Neurons, cells []T, spiking []int32) (count int) {
	const exc, inh = wiring.Excitatory, wiring.Inhibitory
	c, voltage := *n.Constants, n.Voltage
	potassium, drive, excitation, inhibition := n.Potassium[:len(voltage)], n.Drive[:len(voltage)], cells[:len(voltage)], cells[n.Inhibition:][:len(voltage)]
	n.Unit *= n.Growth
	for i, v := range voltage {
		open := drive[i] + float32(float32(excitation[i])*c.Quantum[exc])
		current, total := float32(open*(c.Reversal[exc]-v)), open+c.Leak+potassium[i]
		current += float32(c.Leak * (c.Rest - v))
		current += float32(potassium[i] * (c.Potassium - v))
		if n.Inhibition != 0 {
			open = float32(float32(inhibition[i]) * c.Quantum[inh])
			current += float32(open * (c.Reversal[inh] - v))
			total, inhibition[i] = total+open, 0
		}
		v += float32(c.Gain(total) * current)
		g := float32(potassium[i] * c.Decay)
		if g < wiring.PotassiumFloor {
			g = wiring.PotassiumFloor
		}
		if v >= c.Threshold {
			v, g = c.Reset, g+c.Kick
			spiking[count] = n.First + int32(i)
			count++
			if n.Levels[i] += n.Unit; n.Levels[i] > n.Limit*n.Unit {
				n.Passed = 1
			}
		}
		voltage[i], potassium[i], excitation[i] = v, g, 0
	}
	return count
}
