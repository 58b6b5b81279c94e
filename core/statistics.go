package core

// FitStatistics describes the uncertainty of a fit. The host computes it; an
// unknown figure is NaN.
type FitStatistics struct {
	ChiSquare        Number `json:"chi_square"`
	DegreesOfFreedom int    `json:"degrees_of_freedom"`
	// Sigma names the convention behind the errors: "absolute", "relative", or
	// "estimated" where the fit has no standard deviations.
	Sigma string `json:"sigma"`
	// Lower95 and Upper95 bound each parameter's 95% confidence interval.
	Lower95     Vector   `json:"lower_95"`
	Upper95     Vector   `json:"upper_95"`
	Correlation []Vector `json:"correlation,omitempty"`
	// TanakaRatio is m/M: undamped Gauss-Newton contracts near X if it is below 1.
	// It depends on the parameters' units.
	TanakaRatio Number `json:"tanaka_ratio"`
	// Contraction is the least m/M in any coordinates: the factor by which a step
	// of undamped Gauss-Newton shrinks the error near X.
	Contraction Number `json:"contraction"`
}

// Conditioning describes how sensitive a linear system is to its data. The host
// computes it; an unknown figure is NaN.
type Conditioning struct {
	// Condition is the ratio of the greatest to the least singular value.
	Condition Number `json:"condition"`
	Rank      int    `json:"rank"`
	// Determinant is that of the matrix with each row scaled to unit length, and
	// Log10Determinant the logarithm of its magnitude, which does not underflow.
	Determinant      Number `json:"determinant"`
	Log10Determinant Number `json:"log10_determinant"`
}
