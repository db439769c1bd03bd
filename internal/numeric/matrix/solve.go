package matrix

import (
	"context"
	"errors"
	"math"

	"github.com/striate-sim/striate/internal/base/parallel"
)

// panel is the number of columns that one step of a factorisation finishes.
const panel = 64

// bandRows is the number of rows that a thread takes at a time in such a step.
const bandRows = 4 * panel

// gramTerms is the number of rows that Gram takes at a time. They lie far apart, so they are few.
const gramTerms = 128

// Gram returns xᵀx. Only its lower triangle is complete.
func Gram(ctx context.Context, threads int, x Dense) (Dense, error) {
	gram, strips := New(x.Columns, x.Columns), (x.Columns+panel-1)/panel
	return gram, parallel.For(ctx, threads, strips, func(_, item int) error {
		first := (strips - 1 - item) * panel // The longest strips first.
		count := min(panel, x.Columns-first)
		left := New(count, gramTerms)
		for k := 0; k < x.Rows; k += gramTerms {
			terms := min(gramTerms, x.Rows-k)
			left.SetTransposed(x.View(k, first, terms, count))
			gram.View(first, 0, count, first+count).AddProduct(left.View(0, 0, count, terms), x.View(k, 0, terms, first+count).Factor())
		}
		return nil
	})
}

// Cholesky is the factor L of a matrix LLᵀ.
type Cholesky struct {
	// lower holds L below the blocks of panel × panel on its diagonal, and in those
	// blocks their inverses, so that solving needs only products.
	lower Dense
}

// Factorise factorises a + ridge·I in the place of a, which is symmetric and of which
// it reads the lower triangle.
func Factorise(ctx context.Context, threads int, a Dense, ridge float32) (Cholesky, error) {
	for i := range a.Rows {
		a.Row(i)[i] += ridge
	}
	done := newFactor(a.Rows, panel)
	scratch := make([]Dense, min(parallel.Threads(threads), a.Rows/bandRows+1))
	for i := range scratch {
		scratch[i] = New(bandRows, panel)
	}
	for first := 0; first < a.Rows; first += panel {
		count := min(panel, a.Rows-first)
		diagonal := a.View(first, first, count, count)
		done.setTransposed(a.View(first, 0, count, first), minus)
		diagonal.AddProduct(a.View(first, 0, count, first), done)
		if !diagonal.invertFactor() {
			return Cholesky{}, errors.New("the matrix is not positive definite")
		}
		inverse, below := diagonal.TransposedFactor(), a.Rows-first-count
		err := parallel.For(ctx, len(scratch), (below+bandRows-1)/bandRows, func(worker, item int) error {
			band := a.Band(first+count+bandRows*item, bandRows)
			block := band.View(0, first, band.Rows, count)
			block.AddProduct(band.View(0, 0, band.Rows, first), done)
			sums := scratch[worker].View(0, 0, band.Rows, count)
			sums.set(block)
			block.SetProduct(sums, inverse)
			return nil
		})
		if err != nil {
			return Cholesky{}, err
		}
	}
	return Cholesky{a}, ctx.Err()
}

// invertFactor replaces a small matrix by the inverse of its Cholesky factor, if it has one.
func (m Dense) invertFactor() bool {
	var factor, inverse [panel][panel]float64
	for i := range m.Rows {
		for j := range i + 1 {
			sum := float64(m.Row(i)[j])
			for k := range j {
				sum -= float64(factor[i][k] * factor[j][k])
			}
			switch {
			case j < i:
				factor[i][j] = sum / factor[j][j]
			case sum > 0:
				factor[i][i] = math.Sqrt(sum)
			default:
				return false
			}
		}
		inverse[i][i] = 1
		for k := range i {
			for j := range k + 1 {
				inverse[i][j] -= float64(factor[i][k] * inverse[k][j])
			}
		}
		for j := range m.Columns {
			inverse[i][j] /= factor[i][i]
			m.Row(i)[j] = float32(inverse[i][j])
		}
	}
	return true
}

// Forward replaces b by L⁻¹b.
func (c Cholesky) Forward(b Dense) {
	for first := 0; first < b.Rows; first += panel {
		band := b.Band(first, panel)
		band.eliminate(c.lower.View(first, first, band.Rows, band.Rows), c.lower.View(first, 0, band.Rows, first), b.Band(0, first))
	}
}

// Solve replaces b by (LLᵀ)⁻¹b.
func (c Cholesky) Solve(b Dense) {
	c.Forward(b)
	upper := New(panel, b.Rows)
	for first := (b.Rows - 1) / panel * panel; first >= 0; first -= panel {
		band := b.Band(first, panel)
		count, rest := band.Rows, b.Rows-first-band.Rows
		upper.SetTransposed(c.lower.View(first, first, count+rest, count))
		band.eliminate(upper.View(0, 0, count, count), upper.View(0, count, count, rest), b.Band(first+count, rest))
	}
}

// eliminate replaces m by inverse·(m − factors·known).
func (m Dense) eliminate(inverse, factors, known Dense) {
	rest := m.Clone()
	rest.negate()
	rest.AddProduct(factors, known.Factor())
	rest.negate()
	m.SetProduct(inverse, rest.Factor())
}

// Clone returns a copy that shares nothing with m.
func (m Dense) Clone() Dense {
	clone := New(m.Rows, m.Columns)
	clone.set(m)
	return clone
}

func (m Dense) set(a Dense) {
	for i := range m.Rows {
		copy(m.Row(i), a.Row(i))
	}
}

func (m Dense) negate() {
	for i := range m.Rows {
		row := m.Row(i)
		for j, x := range row {
			row[j] = -x
		}
	}
}
