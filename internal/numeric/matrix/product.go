package matrix

import "github.com/striate-sim/striate/internal/base/isa"

const (
	tileRows, tileColumns = 8, 16
	// A block of depth × 16 elements of b stays in the first-level cache, and one of
	// blockRows × depth of a in the second.
	depth, blockRows = 256, 256
	// A block of b is copied together if it serves so many rows, and its own are so far apart
	// that they lie on more pages than the processor keeps the addresses of.
	packedRows, packedStride = 64, 128
)

// A tileKernel adds to a tile of c the product of 8 rows of a and 16 columns of b,
// over a positive number of terms. Strides are in elements.
type tileKernel func(c, a, b []float32, cStride, aStride, bStride, terms int)

// The kernels in use.
var bestTile, bestPairTile = tileFor(isa.Default()), pairTileFor(isa.Default())

// SetProduct overwrites m with a·b.
func (m Dense) SetProduct(a, b Dense) {
	m.Clear()
	m.AddProduct(a, b)
}

// AddProduct adds a·b to m.
func (m Dense) AddProduct(a, b Dense) { m.addProduct(a, b, bestTile) }

func (m Dense) addProduct(a, b Dense, tile tileKernel) {
	if a.Rows != m.Rows || b.Columns != m.Columns || a.Columns != b.Rows {
		panic("matrix: the shapes of a product do not match")
	}
	var packed []float32
	if m.Rows >= packedRows && b.stride >= packedStride {
		packed = make([]float32, depth*tileColumns)
	}
	for first := 0; first < m.Rows; first += blockRows {
		for k := 0; k < a.Columns; k += depth {
			terms := min(depth, a.Columns-k)
			for j := 0; j < m.Columns; j += tileColumns {
				// The slices' lengths check the bounds for the assembly.
				right, rightStride := b.data[k*b.stride+j:][:(terms-1)*b.stride+tileColumns], b.stride
				if packed != nil {
					for t := range terms {
						*(*[tileColumns]float32)(packed[t*tileColumns:]) = [tileColumns]float32(right[t*b.stride:])
					}
					right, rightStride = packed[:terms*tileColumns], tileColumns
				}
				for i := first; i < min(first+blockRows, m.Rows); i += tileRows {
					left := a.data[i*a.stride+k:][:(tileRows-1)*a.stride+terms]
					sums := m.data[i*m.stride+j:][:(tileRows-1)*m.stride+tileColumns]
					tile(sums, left, right, m.stride, a.stride, rightStride, terms)
				}
			}
		}
	}
}

func tilePortable(c, a, b []float32, cStride, aStride, bStride, terms int) {
	for i := range tileRows {
		for j := 0; j < tileColumns; j += 8 {
			s := (*[8]float32)(c[i*cStride+j:])
			s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
			for k, x := range a[i*aStride:][:terms] {
				y := (*[8]float32)(b[k*bStride+j:])
				s0, s1, s2, s3 = s0+float32(x*y[0]), s1+float32(x*y[1]), s2+float32(x*y[2]), s3+float32(x*y[3])
				s4, s5, s6, s7 = s4+float32(x*y[4]), s5+float32(x*y[5]), s6+float32(x*y[6]), s7+float32(x*y[7])
			}
			*s = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}
