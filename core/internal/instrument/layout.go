package instrument

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Square returns side x side antennas, centred on the origin, row by row from the south-west.
func Square(side int, spacing float64) [][3]float64 {
	var positions [][3]float64
	centre := float64(side-1) / 2
	for row := range side {
		for column := range side {
			positions = append(positions, [3]float64{(float64(column) - centre) * spacing, (float64(row) - centre) * spacing})
		}
	}
	return positions
}

// Hexagon returns the 3 side (side - 1) + 1 antennas of a close-packed hexagon, row by row.
func Hexagon(side int, spacing float64) [][3]float64 {
	var positions [][3]float64
	for row := 1 - side; row < side; row++ {
		count := 2*side - 1 - max(row, -row)
		for i := range count {
			positions = append(positions, [3]float64{(float64(i) - float64(count-1)/2) * spacing, float64(row) * spacing * math.Sqrt(3) / 2})
		}
	}
	return positions
}

// Round returns the count points of a square grid that lie nearest to its
// centre, row by row. The centre is a grid point if count is odd, and the middle of a cell if it is even.
func Round(count int, spacing float64) [][3]float64 {
	side := 2*int(math.Sqrt(float64(count)/math.Pi)+2) + count%2
	grid := Square(side, 1)
	slices.SortStableFunc(grid, func(a, b [3]float64) int { return cmp.Compare(a[0]*a[0]+a[1]*a[1], b[0]*b[0]+b[1]*b[1]) })
	grid = grid[:count]
	slices.SortFunc(grid, func(a, b [3]float64) int { return cmp.Or(cmp.Compare(a[1], b[1]), cmp.Compare(a[0], b[0])) })
	for i := range grid {
		grid[i][0] *= spacing
		grid[i][1] *= spacing
	}
	return grid
}

// Names returns H0, H1, ... for a generated layout.
func Names(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = "H" + strconv.Itoa(i)
	}
	return names
}

// Turn rotates (x, y) by angle, from +x towards +y.
func Turn(x, y, angle float64) (float64, float64) {
	sin, cos := math.Sincos(angle)
	return x*cos - y*sin, x*sin + y*cos
}
