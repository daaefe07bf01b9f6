package pep

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// This file encloses the steps of the named methods. A move is a difference of two points, and holds its
// coefficients of −g₀, −g₁, …. So row k of the steps is the move from x_k to x_{k+1}.

type (
	scalar = *interval.Interval
	move   = []scalar
)

// scaled returns t·v − h·g, where g is the first gradient that is not in v.
func scaled(prec interval.Prec, t scalar, v move, h scalar) move {
	out := make(move, 0, len(v)+1)
	for _, x := range v {
		out = append(out, prec.Mul(t, x))
	}
	return append(out, h)
}

// silver is gradient descent with h = 1 + (1 + √2)^(ν − 1) from x_k, where 2^ν is the largest power of two
// in k + 1. J. M. Altschuler and P. A. Parrilo, "Acceleration by stepsize hedging: Silver stepsize schedule
// for smooth convex optimization", Mathematical Programming 213 (2025), 1105–1118, arXiv:2309.16530.
func silver(_ context.Context, prec interval.Prec, n int, _ proof.Setting) ([]move, error) {
	one := prec.Int(1)
	ratio := prec.Add(one, prec.Sqrt(prec.Int(2)))
	return diagonal(n, prec.Int(0), func(k int) scalar {
		return prec.Add(one, prec.Quo(prec.Pow(ratio, uint(bits.TrailingZeros(uint(k+1)))), ratio))
	}), nil
}

// heavyBall is x_{k+1} = x_k − h·g_k + β(x_k − x_{k−1}). B. T. Polyak, "Some methods of speeding up the
// convergence of iteration methods", USSR Computational Mathematics and Mathematical Physics 4(5) (1964), 1–17.
func heavyBall(step, momentum *big.Rat) recipe {
	return func(_ context.Context, prec interval.Prec, n int, _ proof.Setting) ([]move, error) {
		rows := []move{{prec.Rat(step)}}
		for k := 1; k < n; k++ {
			rows = append(rows, scaled(prec, prec.Rat(momentum), rows[k-1], prec.Rat(step)))
		}
		return rows, nil
	}
}

// nesterov is y_{k+1} = x_k − h·g_k and x_{k+1} = y_{k+1} + β_k(y_{k+1} − y_k), with the output y_N. A nil
// momentum stands for the usual β_k, which are those for h = 1.
//
// For q = 0 it is from Y. Nesterov, "A method for solving the convex programming problem with convergence
// rate O(1/k²)", Doklady Akademii Nauk SSSR 269 (1983), 543–547. For the constant β at q > 0 see
// A. d'Aspremont, D. Scieur and A. Taylor, "Acceleration methods", Foundations and Trends in
// Optimization 5(1–2) (2021), arXiv:2101.09545.
//
// The code uses x_{k+1} − x_k = −h·g_k + β_k(y_{k+1} − y_k) and y_{k+1} − y_k = (x_k − y_k) − h·g_k.
func nesterov(step, momentum *big.Rat) recipe {
	return func(_ context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
		one, h, rootQ := prec.Int(1), prec.Rat(step), prec.Sqrt(prec.Rat(s.Q))
		t, beta := one, prec.Quo(prec.Sub(one, rootQ), prec.Add(one, rootQ))
		var rows []move
		var ahead move // x_k − y_k
		for k := range n {
			switch {
			case k == n-1: // the output is y_N
				beta = prec.Int(0)
			case momentum != nil:
				beta = prec.Rat(momentum)
			case s.Q.Sign() == 0:
				next := prec.Scale(prec.Add(one, prec.Sqrt(prec.Add(one, prec.Scale(prec.Sqr(t), 2)))), -1)
				t, beta = next, prec.Quo(prec.Sub(t, one), next)
			}
			rows = append(rows, scaled(prec, beta, ahead, prec.Mul(h, prec.Add(one, beta))))
			ahead = scaled(prec, beta, ahead, prec.Mul(h, beta))
		}
		return rows, nil
	}
}

// tripleMomentum is from B. Van Scoy, R. A. Freeman and K. M. Lynch, "The fastest known globally convergent
// first-order method for minimizing strongly convex functions", IEEE Control Systems Letters 2(1) (2018), 49–54.
//
// The code uses x_k = ξ_k + γ_k·d_k with d_k = ξ_k − ξ_{k−1}, so that
// x_{k+1} − x_k = (1 + γ_{k+1})·d_{k+1} − γ_k·d_k, and d_{k+1} = β·d_k − (1 + ρ)·g_k.
func tripleMomentum(_ context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	if s.Q.Sign() == 0 {
		return nil, fault.Invalid.Blame("q", "triple-momentum needs q > 0")
	}
	one, rootQ := prec.Int(1), prec.Sqrt(prec.Rat(s.Q))
	rho := prec.Sub(one, rootQ)
	step, beta := prec.Add(one, rho), prec.Quo(prec.Sqr(rho), prec.Add(one, rootQ))
	gamma := prec.Quo(beta, step)
	var rows []move
	var d move
	for k := range n {
		reach := prec.Add(one, gamma)
		if k == n-1 { // 1 + ρ²/(1 − ρ²)
			reach = prec.Quo(one, prec.Mul(rootQ, step))
		}
		rows = append(rows, scaled(prec, prec.Sub(prec.Mul(reach, beta), gamma), d, prec.Mul(reach, step)))
		d = scaled(prec, beta, d, step)
	}
	return rows, nil
}

// item is the information-theoretic exact method, which is optimal for ‖x_N − x*‖². A. Taylor and Y. Drori,
// "An optimal gradient method for smooth strongly convex minimization", Mathematical Programming (2022),
// arXiv:2101.09741.
//
// Its steps are the first matrix of proxItem.
func item(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	rows, err := proxItem(ctx, prec, n, s)
	return rows[:n], err
}

// proxItem is ITEM with every z_k a proximal point, so its second matrix holds the moves of z. It is from Upadhyaya,
// Berg Thomsen, Dieuleveut and Taylor, arXiv:2605.22929.
//
// The code follows v_k = y_k − z_k. With x_k = z_k + β_k·v_k,
//
//	z_{k+1} − z_k = qδβ_k·v_k − δ·g_k,   v_{k+1} = (1 − qδ)β_k·v_k + (δ − 1)·g_k,
//
// and x_{k+1} − x_k = z_{k+1} − z_k + β_{k+1}·v_{k+1} − β_k·v_k, where β_N = 0 makes z_N the output.
func proxItem(_ context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	one, two, q := prec.Int(1), prec.Int(2), prec.Rat(s.Q)
	qBar, onePlusQ := prec.Rat(new(big.Rat).Sub(big.NewRat(1, 1), s.Q)), prec.Add(one, q)
	var beta, delta []scalar
	a := prec.Int(0)
	for range n {
		qa := prec.Mul(q, a)
		rise := prec.Mul(two, prec.Add(one, prec.Sqrt(prec.Mul(prec.Add(one, a), prec.Add(one, qa))))) // q̄²A_{k+1} − (1 + q)A_k
		next := prec.Quo(prec.Add(prec.Mul(onePlusQ, a), rise), prec.Sqr(qBar))
		beta, delta = append(beta, prec.Quo(a, prec.Mul(qBar, next))), append(delta, prec.Quo(rise, prec.Mul(two, prec.Add(onePlusQ, qa))))
		a = next
	}
	beta = append(beta, prec.Int(0))

	var rows, ofZ []move
	var v move
	for k := range n {
		keep, push := prec.Mul(prec.Sub(one, prec.Mul(q, delta[k])), beta[k]), prec.Sub(one, delta[k])
		rows = append(rows, scaled(prec, prec.Mul(prec.Sub(beta[k+1], one), keep), v, prec.Add(delta[k], prec.Mul(beta[k+1], push))))
		ofZ = append(ofZ, scaled(prec, prec.Mul(prec.Mul(q, delta[k]), beta[k]), v, delta[k]))
		v = scaled(prec, keep, v, push)
	}
	return append(rows, ofZ...), nil
}

// ogm is the optimized gradient method, which is ITEM-w for q = 0 and w = x. D. Kim and J. A. Fessler,
// "Optimized first-order methods for smooth convex minimization", Mathematical Programming 159 (2016),
// 81–107, arXiv:1406.5468.
func ogm(ctx context.Context, prec interval.Prec, n int, _ proof.Setting) ([]move, error) {
	return itemW(ctx, prec, n, proof.Setting{Q: new(big.Rat), W: proof.X.Weights()})
}

// ogmG mirrors the steps of OGM in the anti-diagonal. D. Kim and J. A. Fessler, "Optimizing the efficiency
// of first-order methods for decreasing the gradient of smooth convex functions", Journal of Optimization
// Theory and Applications 188 (2021), 192–219, arXiv:1803.06600.
func ogmG(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	rows, err := ogm(ctx, prec, n, s)
	mirrored := make([]move, len(rows))
	for k := range rows {
		for i := range k + 1 {
			mirrored[k] = append(mirrored[k], rows[n-1-i][n-1-k])
		}
	}
	return mirrored, err
}

// itemW is Algorithm 1 of the paper, which guarantees η*. Y. Drori, "Exact oracle complexity for
// function-value suboptimality under weighted initial conditions".
func itemW(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	if s.Adrift() {
		return nil, fault.Invalid.Blame("w", "there is no ITEM-w for q = 0 and w_x = 0")
	}
	p, err := bigrec.NewProblem(n, s.Q, s.W)
	if err != nil {
		return nil, err
	}
	eta, err := root.Enclose(ctx, p, uint(prec)+2*p.GuardBits())
	if err != nil {
		return nil, err
	}
	method, err := itemw.New(ctx, p, eta, uint(prec))
	if err != nil {
		return nil, err
	}
	rows := make([]move, n)
	for k := range rows {
		rows[k] = make(move, k+1)
		for i := range rows[k] {
			rows[k][i], err = method.StepSize(k+1, i)
			if err != nil {
				return nil, err
			}
		}
	}
	return rows, ctx.Err()
}

// itemWCommon is from the same paper, in the remark after its upper bound for ITEM-w. In the steps of
// ITEM-w, c₁/b₁ is only in the first column, which is c₁/b₁ − 1 times a factor, plus 1 at its top.
func itemWCommon(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	rows, err := itemW(ctx, prec, n, s)
	for k, row := range rows {
		rows[k] = slices.Replace(row, 0, 1, prec.Int(0))
		if k == 0 {
			rows[0][0] = prec.Int(1)
		}
	}
	return rows, err
}

// silverStrong is the silver schedule for q > 0. For N a power of two it contracts ‖x − x*‖ by (1 − z)/(1 + z), with the z below.
// Any other N takes those schedules in turn, one for each of its binary digits, the longest first. J. M. Altschuler and
// P. A. Parrilo, "Acceleration by stepsize hedging: Multi-step descent and the silver stepsize schedule".
func silverStrong(_ context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	if s.Q.Sign() == 0 {
		return nil, fault.Invalid.Blame("q", "silver-strong needs q > 0; silver is the schedule for q = 0")
	}
	one, q := prec.Int(1), prec.Rat(s.Q)
	step := func(t scalar) []scalar { return []scalar{prec.Quo(prec.Add(one, prec.Quo(t, q)), prec.Add(one, t))} }
	var sizes, head []scalar // head is the schedule of the present length, without its last step
	for length, z := 1, q; length <= n; length *= 2 {
		if n&length != 0 {
			sizes = slices.Concat(head, step(z), sizes)
		}
		xi := prec.Sub(one, z)
		r := prec.Add(xi, prec.Sqrt(prec.Add(one, prec.Sqr(xi))))
		head, z = slices.Concat(head, step(prec.Quo(z, r)), head), prec.Mul(z, r)
	}
	return diagonal(n, prec.Int(0), func(k int) scalar { return sizes[k] }), nil
}
