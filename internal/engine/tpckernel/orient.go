package tpckernel

import (
	"math"

	"github.com/striate-sim/striate/internal/base/isa"
)

// LeastGradientSide is the length of a vector.
const LeastGradientSide = 8

// Gradient is that of a square picture. Filters at 0°, 45°, 90° and 135° respond to it with −y, x − y, x and x + y.
type Gradient struct {
	X, Y         []float32
	Side, Stride int // At least LeastGradientSide, and the elements from one row to the next.
}

// Responses is a value for the straight filters, and one for the diagonal ones. Floats compare with
// a positive float as their bits do as signed integers, and here they are compared that way.
type Responses struct{ Straight, Diagonal float32 }

func signedBits(x float32) int32 { return int32(math.Float32bits(x)) }

func (g *Gradient) row(y int) (xs, ys []float32) {
	return g.X[y*g.Stride:][:g.Side], g.Y[y*g.Stride:][:g.Side]
}

// Strongest returns the greatest responses, or 0 where none is positive.
func (g *Gradient) Strongest(level isa.Level) (strongest Responses) {
	if g.row(g.Side - 1); hasAVX2 && level != isa.Portable {
		strongestVector(g, &strongest)
		return strongest
	}
	var straight, diagonal int32
	for row := range g.Side {
		xs, ys := g.row(row)
		for i, x := range xs {
			straight, diagonal = max(straight, signedBits(-ys[i]), signedBits(x)), max(diagonal, signedBits(x-ys[i]), signedBits(x+ys[i]))
		}
	}
	return Responses{math.Float32frombits(uint32(straight)), math.Float32frombits(uint32(diagonal))}
}

// Drive fills a layer for each filter, with a strength where its response is above a limit, and 0 elsewhere.
func (g *Gradient) Drive(level isa.Level, layers []float32, limits Responses, strength float32) {
	layers = layers[:4*g.Side*g.Side]
	if g.row(g.Side - 1); hasAVX2 && level != isa.Portable {
		driveVector(g, &layers[0], &limits, strength)
		return
	}
	straight, diagonal, on := signedBits(limits.Straight), signedBits(limits.Diagonal), math.Float32bits(strength)
	above := func(response float32, limit int32) float32 { // This compiles to a conditional move.
		var value uint32
		if signedBits(response) > limit {
			value = on
		}
		return math.Float32frombits(value)
	}
	for row := range g.Side {
		xs, ys := g.row(row)
		layer := func(i int) []float32 { return layers[(i*g.Side+row)*g.Side:][:len(xs)] }
		at0, at45, at90, at135 := layer(0), layer(1), layer(2), layer(3)
		for i, x := range xs {
			y := ys[i]
			at0[i], at45[i], at90[i], at135[i] = above(-y, straight), above(x-y, diagonal), above(x, straight), above(x+y, diagonal)
		}
	}
}
