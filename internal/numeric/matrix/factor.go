package matrix

import "math"

// Factor is a matrix on the right of a product, which reads it in strips of tileColumns.
type Factor struct {
	terms, columns      int
	stride, stripStride int // From a row to the next, and from a strip to the next.
	data                []float32
}

// Factor returns m itself, not a copy.
func (m Dense) Factor() Factor { return Factor{m.Rows, m.Columns, m.stride, tileColumns, m.data} }

// TransposedFactor returns a copy with rows and columns exchanged. Each strip lies together, which is faster to read.
func (m Dense) TransposedFactor() Factor {
	f := newFactor(m.Columns, m.Rows)
	f.setTransposed(m, plus)
	return f
}

// newFactor has room for strips that lie together, an odd number of cache lines apart.
func newFactor(terms, columns int) Factor {
	stripStride := (terms | 1) * tileColumns
	return Factor{terms, columns, tileColumns, stripStride, make([]float32, padded(columns)/tileColumns*stripStride)}
}

// The signs for setTransposed.
const plus, minus = 0, 1 << 31

// setTransposed makes f the transpose of a, with a sign. It must have the room. The bits are
// moved as they are, since those of [Pairs] are no numbers.
func (f *Factor) setTransposed(a Dense, sign uint32) {
	f.terms, f.columns = a.Columns, a.Rows
	signed := func(x float32) float32 { return math.Float32frombits(math.Float32bits(x) ^ sign) }
	for i := 0; i < a.Rows; i += 4 { // Both have padding for what lies beyond the last row.
		at, stride, data := i/tileColumns*f.stripStride+i%tileColumns, f.stride, f.data
		first := a.Row(i)
		second, third, fourth := a.Row(i + 1)[:len(first)], a.Row(i + 2)[:len(first)], a.Row(i + 3)[:len(first)]
		for k, x := range first {
			to := data[at : at+4]
			to[0], to[1], to[2], to[3], at = signed(x), signed(second[k]), signed(third[k]), signed(fourth[k]), at+stride
		}
	}
}

// Columns returns a view of so many columns from first on, which must be a multiple of 16.
func (f Factor) Columns(first, count int) Factor {
	f.columns, f.data = count, f.data[first/tileColumns*f.stripStride:]
	return f
}
