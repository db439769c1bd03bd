package readout

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/striate-sim/striate/internal/numeric/matrix"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

// problem is a training set and its queries in float64, for the plain twins of the rules.
type problem struct {
	train, queries [][]float64
	labels         []int
	classes        int
}

func stack(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func unstack(m *mat.Dense) (rows [][]float64) {
	for i := range m.RawMatrix().Rows {
		rows = append(rows, m.RawRowView(i))
	}
	return rows
}

func product(a, b mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Mul(a, b)
	return &p
}

// ridged adds an amount to the diagonal and factorises the sum.
func ridged(m *mat.Dense, amount float64) *mat.Cholesky {
	n, factor := m.RawMatrix().Rows, new(mat.Cholesky)
	for i := range n {
		m.Set(i, i, m.At(i, i)+amount)
	}
	if !factor.Factorize(mat.NewSymDense(n, m.RawMatrix().Data)) {
		panic("not positive definite")
	}
	return factor
}

func ridgedScatter(rows [][]float64, share float64) *mat.Cholesky {
	scatter := product(stack(rows).T(), stack(rows))
	return ridged(scatter, share*mat.Trace(scatter)/float64(len(rows[0])))
}

func solve(factor *mat.Cholesky, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	if err := factor.SolveTo(&x, b); err != nil {
		panic(err)
	}
	return &x
}

func (p problem) oneHot() *mat.Dense {
	targets := mat.NewDense(len(p.labels), p.classes, nil)
	for i, class := range p.labels {
		targets.Set(i, class, 1)
	}
	return targets
}

func (p problem) paper() (scores [][]float64) {
	for _, query := range p.queries {
		scores = append(scores, plainMeanZ(p.train, p.labels, p.classes, query, -1))
	}
	return scores
}

func (p problem) nearest() (scores [][]float64) {
	for _, query := range p.queries {
		order, rho, votes := make([]int, len(p.train)), make([]float64, len(p.train)), make([]float64, p.classes)
		for i, reference := range p.train {
			order[i], rho[i] = i, stat.Correlation(query, reference, nil)
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(rho[b], rho[a]) })
		for rank, weight := range []float64{1.25, 1.125, 1.0625, 1.03125, 1.015625} {
			votes[p.labels[order[rank]]] += weight
		}
		scores = append(scores, votes)
	}
	return scores
}

func (p problem) ridge() [][]float64 {
	scores := unstack(product(stack(p.queries), solve(ridgedScatter(p.train, ridgeShare), product(stack(p.train).T(), p.oneHot()))))
	for _, row := range scores {
		for _, class := range p.labels {
			row[class] += 1 / float64(len(p.labels))
		}
	}
	return scores
}

func (p problem) kernel() [][]float64 {
	squared := func(a, b []float64) float64 { return math.Pow(floats.Distance(a, b, 2), 2) }
	width := 0.0
	for _, a := range p.train {
		for _, b := range p.train {
			width += kernelWidth * squared(a, b) / float64(len(p.train)*len(p.train))
		}
	}
	similarities := func(rows [][]float64) *mat.Dense {
		m := mat.NewDense(len(rows), len(p.train), nil)
		m.Apply(func(i, j int, _ float64) float64 { return math.Pow(1+squared(rows[i], p.train[j])/width, -4) }, m)
		return m
	}
	return unstack(product(similarities(p.queries), solve(ridged(similarities(p.train), kernelRidge), p.oneHot())))
}

func (p problem) whitened() [][]float64 {
	targets := p.oneHot()
	var within mat.Dense
	within.Sub(stack(p.train), product(targets, solve(ridged(product(targets.T(), targets), 0), product(targets.T(), stack(p.train)))))
	var whitening mat.TriDense
	if err := whitening.InverseTri(ridgedScatter(unstack(&within), whiteningShare).RawU()); err != nil {
		panic(err)
	}
	p.train, p.queries = unstack(product(stack(p.train), &whitening)), unstack(product(stack(p.queries), &whitening))
	return p.paper()
}

func TestEachRuleEqualsItsPlainTwin(t *testing.T) {
	const columns, classes = 70, 7 // With the rows, past the first block and the first panel.
	for _, c := range []struct {
		rule  Rule
		run   func(context.Context, Work, Set, matrix.Dense, Scorer) error
		plain func(problem) [][]float64
	}{{Paper, paper, problem.paper}, {Nearest, nearest, problem.nearest}, {Ridge, ridge, problem.ridge}, {Kernel, kernel, problem.kernel}, {Whitened, whitened, problem.whitened}} {
		train, queries := counts("train", 275, columns, classes, 20), counts("queries", 261, columns, classes, 20).Features
		train.Features, queries = centredRoots(train.Features, queries)
		want := c.plain(problem{widen(train.Features), widen(queries), train.Labels, classes})
		score, got := collect(queries.Rows)
		if err := c.run(t.Context(), Work{}, train, queries, score); err != nil {
			t.Fatal(err)
		}
		for i := range want {
			if !floats.EqualApprox(got[i], want[i], 2e-4) {
				t.Errorf("%s: query %d scores %v, want %v", c.rule, i, got[i], want[i])
				break
			}
		}
	}
}

func TestCentredRootsUseOnlyTheTrainingSet(t *testing.T) {
	train, queries := matrix.New(2, 3), matrix.New(1, 3)
	copy(train.Row(0), []float32{1, 0, 0})
	copy(train.Row(1), []float32{9, 0, 16})
	copy(queries.Row(0), []float32{25, 49, 1})
	train, queries = centredRoots(train, queries)
	if got := append(widen(train), widen(queries)...); !reflect.DeepEqual(got, [][]float64{{-1, -2}, {1, 2}, {3, -1}}) {
		t.Errorf("got %v", got)
	}
}

func TestARuleAnswersTheSameInAnyCompanyAndOnAnyThreads(t *testing.T) {
	classify := func(threads int, rules ...Rule) map[Rule][][]int {
		winners, err := classify(t.Context(), Work{Threads: threads}, rules, counts("train", 300, 40, 5, 25), counts("queries", 300, 40, 5, 25).Features)
		if err != nil {
			t.Fatal(err)
		}
		return winners
	}
	together := classify(3, Rules()...)
	for _, rule := range Rules() {
		if alone := classify(1, rule); len(alone) != 1 || !reflect.DeepEqual(alone[rule], together[rule]) {
			t.Errorf("%s answers differently alone", rule)
		}
	}
}

// Rare classes lie mostly outside the first round's sample, so only the second can learn them.
func TestTheKernelsSecondRoundLearnsHardCases(t *testing.T) {
	const rows, rare = centresPerRound + 1000, 40
	train, queries := counts("common", rows, 16, 1, 3), counts("rare", rare+1, 16, rare+1, 0)
	train.Classes = queries.Classes
	for class := 1; class <= rare; class++ {
		copy(train.Features.Row(class), queries.Features.Row(class))
		train.Labels[class] = class
	}
	winners, err := classify(t.Context(), Work{}, []Rule{Kernel}, train, queries.Features)
	if err != nil {
		t.Fatal(err)
	}
	if accuracy := Tally(queries.Classes, queries.Labels, winners[Kernel]).Accuracy(); accuracy != 1 {
		t.Errorf("the accuracy is %g", accuracy)
	}
}

// The second round takes products from the first, and must end as one that works them all out.
func TestTheKernelsSecondRoundEqualsAFreshFit(t *testing.T) {
	train, queries := counts("noisy", centresPerRound+700, 16, 5, 3), counts("queries", 20, 16, 5, 3).Features
	order := rng.New(0, "kernel centres").Perm(len(train.Labels))
	scoresOf := func(rows int, run func(Scorer) error) [][]float64 {
		all := make([][]float64, rows)
		if err := run(func(i int, scores []float64) { all[i] = slices.Clone(scores) }); err != nil {
			t.Fatal(err)
		}
		return all
	}
	fresh := func(centres []int, queries matrix.Dense) [][]float64 {
		return scoresOf(queries.Rows, func(score Scorer) error {
			machine, err := fitKernel(t.Context(), Work{}, train, centres, matrix.New(len(centres), len(centres)), 0, matrix.Dense{})
			if err != nil {
				return err
			}
			return machine.predict(t.Context(), Work{}, "", queries, matrix.Dense{}, score)
		})
	}
	centres, rest := slices.Clone(order[:centresPerRound]), order[centresPerRound:]
	for i, scores := range fresh(centres, train.Features.Pick(rest)) {
		if Margin(scores, train.Labels[rest[i]]) < safeMargin {
			centres = append(centres, rest[i])
		}
	}
	got := scoresOf(queries.Rows, func(score Scorer) error { return kernel(t.Context(), Work{Threads: 1}, train, queries, score) })
	if len(centres) == centresPerRound || !reflect.DeepEqual(got, fresh(centres, queries)) {
		t.Errorf("with %d centres, the scores differ or there was no second round", len(centres))
	}
}

func TestRulesSurviveSetsWithoutInformation(t *testing.T) {
	for name, s := range map[string]Set{
		"silent": {matrix.New(40, 9), counts("", 40, 1, 2, 0).Labels, 2}, "one response": counts("one", 1, 5, 2, 1), "one feature": counts("one", 30, 1, 2, 1),
	} {
		winners, err := classify(t.Context(), Work{}, Rules(), s, s.Features.Clone())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for rule, chosen := range winners {
			if slices.ContainsFunc(chosen, func(classes []int) bool { return len(classes) == 0 }) {
				t.Errorf("%s: %s leaves a query without an answer", name, rule)
			}
		}
	}
}

func TestRulesStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, rule := range Rules() {
		if _, err := classify(ctx, Work{}, []Rule{rule}, counts("train", 20, 8, 2, 1), matrix.New(3, 8)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gave %v", rule, err)
		}
	}
}

// classify returns each rule's winners for each row of queries.
func classify(ctx context.Context, w Work, rules []Rule, train Set, queries matrix.Dense) (map[Rule][][]int, error) {
	winners := map[Rule][][]int{}
	return winners, Score(ctx, w, rules, train, queries, func(rule Rule) Scorer {
		chosen := make([][]int, queries.Rows)
		winners[rule] = chosen
		return func(i int, scores []float64) { chosen[i] = Winners(scores) }
	})
}
