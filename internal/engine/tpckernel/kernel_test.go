package tpckernel

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// sameAtEveryLevel runs a kernel on the same random inputs with each instruction set,
// and compares what it returns with what the plain twin does.
func sameAtEveryLevel[R any](t *testing.T, run func(isa.Level, *rand.Rand) R) {
	t.Helper()
	for seed := range uint64(200) {
		want := run(isa.Portable, rand.New(rand.NewPCG(seed, 0)))
		for _, level := range isa.Supported()[1:] {
			if got := run(level, rand.New(rand.NewPCG(seed, 0))); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %s gives\n%v\nand the plain twin\n%v", seed, level, got, want)
			}
		}
	}
}

func draw[T Cell | int32 | float32](r *rand.Rand, n int, low, high float64) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(low + r.Float64()*(high-low))
	}
	return values
}

type stepped[T NarrowCell] struct {
	Neurons
	cells   []T
	spiking []int32
}

func randomNeurons[T NarrowCell](r *rand.Rand) stepped[T] {
	n := Lanes * (1 + r.IntN(9))
	s := stepped[T]{cells: draw[T](r, n+Lanes, 0, 200)}
	if r.IntN(2) == 0 {
		s.Inhibition, s.cells = len(s.cells), append(s.cells, draw[T](r, n, 0, 4)...)
	}
	s.Constants = &wiring.Constants{
		Rate: 0.005, Leak: 20, Rest: -70, Reset: -68, Threshold: -55, Potassium: -90, Decay: 0.975, Kick: 5,
		Reversal: [2]float32{60, -75}, Quantum: [2]float32{0.013, 10},
	}
	s.Voltage, s.Potassium, s.Drive = draw[float32](r, n, -70, -55), draw[float32](r, n, 0, 9), draw[float32](r, n, 0, 9)
	s.First, s.Calm = r.Int32N(1000), r.IntN(2) == 0
	for i := r.IntN(8); i > 0 && !s.Calm; i-- { // Conductances on both sides of where a step would overshoot.
		s.Potassium[r.IntN(n)], s.Drive[r.IntN(n)] = 130+60*r.Float32(), 1000*r.Float32()
	}
	s.Potassium[r.IntN(n)] = 0
	return s
}

func testUpdates[T NarrowCell](t *testing.T) {
	spikes := 0
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) stepped[T] {
		s := randomNeurons[T](r)
		s.spiking = make([]int32, len(s.Voltage))
		s.spiking = s.spiking[:Update(level, &s.Neurons, s.cells, s.spiking)]
		spikes += len(s.spiking)
		return s
	})
	if spikes == 0 {
		t.Error("no neuron fired")
	}
}

func TestUpdate(t *testing.T) {
	t.Run("uint8", testUpdates[uint8])
	t.Run("uint16", testUpdates[uint16])
}

func TestAbove(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []int32 {
		words := draw[uint32](r, 1+r.IntN(70), 0, 1<<32)
		indices := make([]int32, len(words))
		return indices[:Above(level, indices, words, words[r.IntN(len(words))])]
	})
}

func TestClassify(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint8 {
		width, side := Chunk*(1+r.IntN(3)), []float64{20, 60, MaxSide}[r.IntN(3)]
		table := Table{Left: uint8(TableWidth * r.IntN(3)), Rows: make([][TableWidth]uint8, BandRows*[]int{1, 2, 3, 13}[r.IntN(4)])}
		for y := range min(len(table.Rows), MaxSide) {
			table.Rows[y] = [TableWidth]uint8(draw[uint8](r, TableWidth, 0, MaxCodes+1))
		}
		matrix, ys := draw[uint8](r, width*(1+r.IntN(20)), 0, 256), draw[uint8](r, width, 0, side)
		for i := width - r.IntN(40); i < width; i++ {
			ys[i] = Nowhere
		}
		Classify(level, matrix, &table, draw[uint8](r, width, 0, side), ys)
		return matrix
	})
}

func TestSpread(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint8 {
		width, codes, rows := Chunk*(1+r.IntN(3)), 1+r.IntN(MaxCodes), 1+r.IntN(8)
		slots := draw[int32](r, codes, 0, 12)
		for i := range slots {
			slots[i] *= int32(width)
		}
		ring, spiking := draw[uint8](r, 12*width, 0, 200), draw[int32](r, 1+r.IntN(MaxSpikes), 0, float64(rows))
		Spread(level, ring, draw[uint8](r, rows*width, 0, float64(codes+1)), width, spiking, slots)
		return ring
	})
}

func TestAddLists(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint16 {
		lists := Lists{Starts: []int32{0}, Bursts: 1 + r.IntN(3), Shift: 15 + r.IntN(12)}
		var spiking []int32
		for neuron := range 1 + r.Int32N(6) {
			lists.Entries = append(lists.Entries, draw[Entry](r, BlockEntries*r.IntN(lists.Bursts*Burst+1), 0, 1<<32)...)
			lists.Starts = append(lists.Starts, int32(len(lists.Entries)))
			if neuron == 0 || r.IntN(2) == 0 {
				spiking = append(spiking, neuron)
			}
		}
		lists.Blocks = make([]int32, len(lists.Entries)/BlockEntries+lists.Bursts*Burst+Lookahead)
		ring := make([]uint16, 1<<(32-lists.Shift))
		AddLists(level, ring, r.IntN(len(ring)), &lists, spiking)
		return ring
	})
}

func testCollect[T Cell](t *testing.T, heaviest int) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []T {
		weight := 1 + r.IntN(heaviest)
		cells, offsets := draw[T](r, Chunk*r.IntN(7), 0, 2), draw[int32](r, 1+r.IntN(min(MaxOffsets, int(^T(0)-1)/weight)), 0, 100)
		Collect(level, cells, draw[uint8](r, len(cells)+100, 0.9*r.Float64(), 2), offsets, uint32(weight))
		return cells
	})
}

func TestCollect(t *testing.T) {
	testCollect[uint8](t, 5)
	testCollect[uint16](t, 1000)
	testCollect[uint32](t, 1<<26)
}

func TestKeepAwake(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []Entry {
		strips := make([]Strip, 1+r.IntN(9))
		for i := range strips {
			strips[i] = Strip{[BlockEntries]Entry(draw[Entry](r, BlockEntries, 0, 1<<30)), r.Int32N(80) - 40, r.Uint32N(1 << BlockEntries)}
		}
		entries := make([]Entry, BlockEntries*len(strips))
		return entries[:KeepAwake(level, entries, draw[Entry](r, 100, 0, 1<<30), 45, strips)]
	})
}
