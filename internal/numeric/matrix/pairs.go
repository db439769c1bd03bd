package matrix

import "math"

// Pairs is a matrix of counts in which each element holds two 16-bit terms of a product.
// Vector instructions multiply those twice as fast as floats, and to the same result.
type Pairs struct{ packed Dense }

// Pack returns the listed columns of m as pairs. It fails on a processor that would gain
// nothing, and unless each row holds counts whose squares sum to less than 2²⁴. That
// keeps every sum in the product of two such rows exact in float32.
func (m Dense) Pack(columns []int) (Pairs, bool) {
	if bestPairTile == nil {
		return Pairs{}, false
	}
	for i := range m.Rows {
		squares := 0.0
		for _, x := range m.Row(i) {
			if squares += float64(x) * float64(x); x < 0 || squares >= 1<<24 || x != float32(int32(x)) {
				return Pairs{}, false
			}
		}
	}
	packed := New(m.Rows, (len(columns)+1)/2)
	for i := range m.Rows {
		from, to := m.Row(i), packed.Row(i)
		for k, column := range columns {
			to[k/2] = math.Float32frombits(math.Float32bits(to[k/2]) | uint32(from[column])<<(k%2*16))
		}
	}
	return Pairs{packed}, true
}

// Band is like [Dense.Band].
func (p Pairs) Band(first, count int) Pairs { return Pairs{p.packed.Band(first, count)} }

// PairFactor is pairs on the right of a product.
type PairFactor struct{ packed Factor }

// TransposedFactor is like [Dense.TransposedFactor].
func (p Pairs) TransposedFactor() PairFactor { return PairFactor{p.packed.TransposedFactor()} }

// SetPairProduct overwrites m with a·b, where b was packed from the same columns as a.
func (m Dense) SetPairProduct(a Pairs, b PairFactor) {
	m.Clear()
	m.addProduct(a.packed, b.packed, bestPairTile)
}

// UsedColumns lists the columns that are not all zero.
func (m Dense) UsedColumns() (columns []int) {
	used := make([]uint32, m.Columns)
	for i := range m.Rows {
		for j, x := range m.Row(i) {
			used[j] |= math.Float32bits(x)
		}
	}
	for j, bits := range used {
		if bits != 0 {
			columns = append(columns, j)
		}
	}
	return columns
}
