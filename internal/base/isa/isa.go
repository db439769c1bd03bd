// Package isa names the vector instruction sets that the tuned CPU code can use.
package isa

import (
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/striate-sim/striate/internal/base/fault"
)

// Level is an instruction set. An x86 processor that has one has all those below it.
type Level int

// The levels, in rising order.
const (
	Portable Level = iota // Plain Go.
	AVX2                  // With BMI1, BMI2, FMA and POPCNT.
	AVX512                // F, BW, DQ and VL.
	NEON                  // Of arm64.
)

// Variable is the environment variable that forces a level by name.
const Variable = "STRIATE_ISA"

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512", "neon"}[l] }

// Supported lists this processor's levels, in rising order.
func Supported() []Level {
	levels := []Level{Portable}
	x := &cpu.X86
	if runtime.GOARCH == "amd64" && x.HasAVX2 && x.HasBMI1 && x.HasBMI2 && x.HasFMA && x.HasPOPCNT {
		levels = append(levels, AVX2)
		if x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL {
			levels = append(levels, AVX512)
		}
	}
	if runtime.GOARCH == "arm64" { // Go requires NEON there.
		levels = append(levels, NEON)
	}
	return levels
}

// Choose returns the level that Variable names, or the best one if it is unset.
func Choose() (Level, error) {
	levels, name := Supported(), os.Getenv(Variable)
	if name == "" {
		return levels[len(levels)-1], nil
	}
	for _, level := range levels {
		if level.String() == name {
			return level, nil
		}
	}
	return Portable, fault.Input("%s=%s: this processor offers %v", Variable, name, levels)
}

// Default returns what Choose did at its first call, for code that has no way to report a bad
// choice. The backends report it.
var Default = sync.OnceValue(func() Level {
	level, _ := Choose()
	return level
})
