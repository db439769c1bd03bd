package matrix

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/base/testenv"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func random(rows, columns int, name string) Dense {
	m, stream := New(rows, columns), rng.New(0, name, rows, columns)
	for i := range rows {
		for j := range columns {
			m.Row(i)[j] = float32(stream.Uniform(-1, 1))
		}
	}
	return m
}

func TestEveryKernelSumsInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, terms, columns := rapid.IntRange(1, 40).Draw(t, "rows"), rapid.IntRange(0, 2*depth).Draw(t, "terms"), rapid.IntRange(1, 150).Draw(t, "columns")
		a, b, want := random(rows, terms, "a"), random(columns, terms, "b"), random(rows, columns, "c")
		for i := range rows {
			for j := range columns {
				for k, x := range a.Row(i) {
					want.Row(i)[j] += float32(x * b.Row(j)[k])
				}
			}
		}
		right := b.TransposedFactor()
		if rapid.Bool().Draw(t, "in place") {
			right = b.Transposed().Factor()
		}
		for _, level := range isa.Supported() {
			got := random(rows, columns, "c")
			got.addProduct(a, right, tileFor(level))
			for i := range rows {
				if !slices.Equal(got.Row(i), want.Row(i)) {
					t.Fatalf("%v: row %d is %v, want %v", level, i, got.Row(i), want.Row(i))
				}
			}
		}
	})
}

func TestPairsMultiplyToTheSameBits(t *testing.T) {
	defer func(best tileKernel) { bestPairTile = best }(bestPairTile)
	counts := func(rows, columns int, name string) Dense {
		m := random(rows, columns, name)
		for i := range rows {
			for j, x := range m.Row(i) { // As large as is allowed, and with empty columns.
				m.Row(i)[j] = float32(min(1, j%5) * int(float64(x*x)*4095/math.Sqrt(float64(columns))))
			}
		}
		return m
	}
	rapid.Check(t, func(t *rapid.T) {
		terms := rapid.IntRange(1, 700).Draw(t, "terms")
		a, b := counts(rapid.IntRange(1, 40).Draw(t, "rows"), terms, "a"), counts(rapid.IntRange(1, 150).Draw(t, "columns"), terms, "b")
		want, got, used := New(a.Rows, b.Rows), New(a.Rows, b.Rows), a.UsedColumns()
		want.SetProduct(a, b.TransposedFactor())
		for _, level := range isa.Supported() {
			bestPairTile = pairTileFor(level)
			left, packs := a.Pack(used)
			if packs != (level == isa.AVX2 || level == isa.AVX512) {
				t.Fatalf("%v: packing gave %v", level, packs)
			}
			if right, _ := b.Pack(used); packs {
				if got.SetPairProduct(left, right.TransposedFactor()); !slices.Equal(got.data, want.data) {
					t.Fatalf("%v: got %v, want %v", level, got.Row(0), want.Row(0))
				}
			}
		}
	})
	for _, x := range []float32{-1, 0.5, 4096} {
		m := New(2, 2)
		m.Row(1)[1] = x
		if _, packs := m.Pack([]int{0, 1}); packs {
			t.Errorf("%g was packed", x)
		}
	}
}

func BenchmarkProduct(b *testing.B) {
	const n = 1200
	x, y, z := random(n, n, "a"), random(n, n, "b").TransposedFactor(), New(n, n)
	for _, level := range isa.Supported() {
		b.Run(level.String(), func(b *testing.B) {
			for b.Loop() {
				z.addProduct(x, y, tileFor(level))
			}
			b.ReportMetric(n*n*n*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gproducts/s")
		})
	}
}
