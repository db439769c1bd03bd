// Package matrix multiplies and factorises float32 matrices, fast and with the same
// bits on every processor. Each element of a product is summed in the order of its
// terms, and no multiplication is fused with an addition. gonum promises neither,
// and its product is many times slower.
package matrix

// align is the multiple to which rows and columns are padded, so that products work
// on whole tiles.
const align = 16

// Dense is a matrix, or a view of a part of one. Copies share their elements.
type Dense struct {
	Rows, Columns int
	stride        int
	data          []float32
}

func padded(n int) int { return (n + align - 1) / align * align }

// strideFor returns an odd number of cache lines, so that rows do not evict each other.
func strideFor(columns int) int { return padded(columns) | align }

// Bytes returns the memory that New needs.
func Bytes(rows, columns int) float64 {
	return 4 * float64(padded(rows)) * float64(strideFor(columns))
}

// New returns a matrix of zeros.
func New(rows, columns int) Dense {
	stride := strideFor(columns)
	return Dense{rows, columns, stride, make([]float32, padded(rows)*stride)}
}

// Row returns the elements of a row, not a copy of them.
func (m Dense) Row(i int) []float32 { return m.data[i*m.stride:][:m.Columns:m.Columns] }

// Elements returns those from the first on, not a copy, and the distance from a row to the next.
func (m Dense) Elements() (elements []float32, stride int) { return m.data, m.stride }

// View returns the given number of rows and columns from (row, column) on. A view
// that enters a product must start at multiples of 16. As the product's destination
// it must also end at them, or at the matrix's edge: the rest of its tiles is overwritten.
func (m Dense) View(row, column, rows, columns int) Dense {
	return Dense{rows, columns, m.stride, m.data[row*m.stride+column:]}
}

// Band returns a view of up to count whole rows, from first on.
func (m Dense) Band(first, count int) Dense {
	return m.View(first, 0, min(count, m.Rows-first), m.Columns)
}

// Clear sets every element to zero, and with them the rest of their tiles.
func (m Dense) Clear() {
	for i := range padded(m.Rows) {
		clear(m.data[i*m.stride:][:padded(m.Columns)])
	}
}

// Pick returns a copy of the listed rows.
func (m Dense) Pick(rows []int) Dense {
	picked := New(len(rows), m.Columns)
	for i, row := range rows {
		copy(picked.Row(i), m.Row(row))
	}
	return picked
}

// Transposed returns a copy with rows and columns exchanged.
func (m Dense) Transposed() Dense {
	t := New(m.Columns, m.Rows)
	t.SetTransposed(m)
	return t
}

// SetTransposed overwrites m with the transpose of a.
func (m Dense) SetTransposed(a Dense) {
	f := m.Factor()
	f.setTransposed(a, plus)
}
