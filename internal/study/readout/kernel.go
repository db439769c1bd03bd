package readout

import (
	"context"
	"math"

	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/numeric/matrix"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

const (
	centresPerRound = 4096 // Bounds the cost of a fit, which is cubic in its centres.
	kernelWidth     = 2    // In mean squared distances between responses.
	kernelRidge     = 0.01
	safeMargin      = 0.5 // The lead of the right class from which a response is not hard.
)

// kernel is ridge regression of one-hot targets with the kernel 1/(1 + d²/width)⁴, a
// close relative of the Gaussian that needs no exponential.
//
// A large training set takes two rounds. The first fits a sample of it. The second
// adds those of the other responses that the first gets wrong or nearly wrong.
func kernel(ctx context.Context, w Work, train Set, queries matrix.Dense, score Scorer) error {
	order := rng.New(0, "kernel centres").Perm(len(train.Labels))
	centres := order[:min(centresPerRound, len(order))]
	first, most := len(centres), min(2*len(centres), len(order))
	// Products with the first centres serve both rounds, so they are kept where the second needs them.
	var second matrix.Dense
	if most > first {
		second = matrix.New(most, most)
	}
	machine, err := fitKernel(ctx, w, train, centres, matrix.New(first, first), 0, second)
	if err != nil {
		return err
	}
	// The others are tried in batches, until there are enough hard ones.
	size := min(first, 2*blockRows*parallel.Threads(w.Threads))
	products, hard := matrix.New(min(size, len(order)-first), first), make([]bool, size)
	quiet, advance := Work{Threads: w.Threads}, w.begin("seeking hard cases", most-first)
	for next := first; next < len(order) && len(centres) < most; next += size {
		batch, before := order[next:min(next+size, len(order))], len(centres)
		err := machine.predict(ctx, quiet, "", train.Features.Pick(batch), products, func(i int, scores []float64) {
			hard[i] = Margin(scores, train.Labels[batch[i]]) < safeMargin
		})
		if err != nil {
			return err
		}
		for i, row := range batch {
			if hard[i] && len(centres) < most {
				copy(second.Row(len(centres)), products.Row(i))
				centres = append(centres, row) // Overwrites only rows of order that have been tried.
			}
		}
		advance(len(centres) - before)
	}
	if advance(most - len(centres)); len(centres) > first {
		if machine, err = fitKernel(ctx, w, train, centres, second.View(0, 0, len(centres), len(centres)), first, matrix.Dense{}); err != nil {
			return err
		}
	}
	return machine.predict(ctx, w, "classifying", queries, matrix.Dense{}, score)
}

// Margin returns the lead of the right class over the best other one.
func Margin(scores []float64, right int) float64 {
	rival := math.Inf(-1)
	for class, score := range scores {
		if class != right {
			rival = max(rival, score)
		}
	}
	return scores[right] - rival
}

type kernelMachine struct {
	centres matrix.Factor // A column for each.
	norms   []float32     // Their squared lengths.
	width   float32
	weights matrix.Dense // A row for each centre and a column for each class.
}

// fitKernel takes some rows as centres, and works in gram, whose first so many columns already hold the
// products of the centres. It copies all products to keep, if that has rows.
func fitKernel(ctx context.Context, w Work, train Set, rows []int, gram matrix.Dense, known int, keep matrix.Dense) (*kernelMachine, error) {
	centres := train.Features.Pick(rows)
	m := &kernelMachine{centres: centres.TransposedFactor(), norms: squaredNorms(centres), weights: matrix.New(len(rows), train.Classes)}
	total := 0.0
	for i, row := range rows {
		total += float64(m.norms[i])
		m.weights.Row(i)[train.Labels[row]] = 1
	}
	// The features are centred, so the mean d² is twice the mean squared length.
	if m.width = float32(kernelWidth * 2 * total / float64(len(rows))); m.width == 0 {
		m.width = 1
	}
	err := w.eachBlock(ctx, "fitting", centres, func(first int, block matrix.Dense) error {
		band := gram.View(first, 0, block.Rows, first+block.Rows)
		if band.Columns > known {
			m.multiply(band.View(0, known, band.Rows, band.Columns-known), block, known)
		}
		keepProducts(keep, first, 0, band)
		m.similarities(band, m.norms[first:], 0)
		return nil
	})
	if err != nil {
		return nil, err
	}
	factor, err := matrix.Factorise(ctx, w.Threads, gram, kernelRidge)
	if err != nil {
		return nil, err
	}
	factor.Solve(m.weights)
	return m, nil
}

// multiply fills a matrix with the products of each row of a block and the centres from first on.
func (m *kernelMachine) multiply(into, block matrix.Dense, first int) {
	into.SetProduct(block, m.centres.Columns(first, into.Columns))
}

// keepProducts copies products to a place in a matrix, if that has rows.
func keepProducts(keep matrix.Dense, row, column int, products matrix.Dense) {
	for i := 0; i < products.Rows && keep.Rows > 0; i++ {
		copy(keep.Row(row + i)[column:], products.Row(i))
	}
}

// similarities turns what multiply gives into the kernel. The norms are the rows' squared lengths.
func (m *kernelMachine) similarities(into matrix.Dense, norms []float32, first int) {
	for i := range into.Rows {
		row, offset, width := into.Row(i), m.width+norms[i], m.width
		for j, norm := range m.norms[first:][:len(row)] {
			k := width / (offset + norm - (row[j] + row[j]))
			k *= k
			row[j] = k * k
		}
	}
}

// predict scores the queries, and copies their products with the centres to keep, if that has rows.
func (m *kernelMachine) predict(ctx context.Context, w Work, stage string, queries, keep matrix.Dense, score Scorer) error {
	return w.eachBlock(ctx, stage, queries, func(first int, block matrix.Dense) error {
		norms, fitted, buffer := squaredNorms(block), matrix.New(block.Rows, m.weights.Columns), matrix.New(block.Rows, blockRows)
		for centre := 0; centre < m.weights.Rows; centre += blockRows {
			weights := m.weights.Band(centre, blockRows)
			similarities := buffer.View(0, 0, block.Rows, weights.Rows)
			m.multiply(similarities, block, centre)
			keepProducts(keep, first, centre, similarities)
			m.similarities(similarities, norms, centre)
			fitted.AddProduct(similarities, weights.Factor())
		}
		score.rows(first, fitted)
		return nil
	})
}

func squaredNorms(m matrix.Dense) []float32 {
	norms := make([]float32, m.Rows)
	for i := range norms {
		for _, x := range m.Row(i) {
			norms[i] += float32(x * x)
		}
	}
	return norms
}
