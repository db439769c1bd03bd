//go:build !amd64

package tpckernel

// Other processors run these kernels' plain twins, so nothing calls the functions below.
const (
	hasAVX2 = false
	noAVX2  = "only x86 has this kernel"
)

func drawVector(*uint8, []Frame, *uint32, []int32)                       { panic(noAVX2) }
func countVector(*uint8, *uint8, *uint8, []int32, int32, int32, []Tally) { panic(noAVX2) }
func weighVector(*uint16, *uint8, *Window, []Weighing)                   { panic(noAVX2) }
func sampleVector(*uint32, *Band, *SampleBundle, *Senders) int           { panic(noAVX2) }
func placeVector(*Placing, *uint32, *int32, []int32)                     { panic(noAVX2) }
func windowsVector(*Window, []int32, int32) int                          { panic(noAVX2) }
func strongestVector(*Gradient, *Responses)                              { panic(noAVX2) }
func driveVector(*Gradient, *float32, *Responses, float32)               { panic(noAVX2) }
func greatestVector([]uint32) uint32                                     { panic(noAVX2) }
func aboveVector(*int32, []uint32, uint32) int                           { panic(noAVX2) }
func keepAwakeVector(*Entry, *Entry, []Strip) int                        { panic(noAVX2) }
func addListsVector(*uint16, uint32, *Lists, []int32)                    { panic(noAVX2) }
